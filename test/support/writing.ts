import { loadKernel } from '../../src/engine/load.js';
import { loadDataset } from '../../src/input/load.js';
import { openSpace } from '../../src/space/space.js';
import { arrowFiles } from '../../src/write/arrow-file.js';
import { PartFile } from '../../src/write/part-file.js';
import { LabelRules } from '../../src/write/rules.js';
import { writeSortedRuns } from '../../src/write/sorted-runs.js';
import { withWriter } from '../../src/write/with-writer.js';
import { testContext } from './context.js';

export const kernel = await loadKernel('auto', testContext());

/** The kernel's request to label positions by one centre. */
const request = await (async () => {
  const context = testContext();
  const dataset = await loadDataset({ lat: [10], lon: [20] }, {}, {}, kernel, context);
  const engine = await kernel.openEngine(dataset.batches, 2, context);
  const space = await openSpace(engine, kernel, dataset, context);
  const made = space.assignRequest([{ center: [10, 20] }]);
  await engine.close();
  await dataset.close();
  return made;
})();

/** A rule that gives each `[source_row, cluster]` its cluster at a distance of 0.1, and other rows cluster 0. */
export const ruleOf = (rows = [], inner = undefined) => ({
  request,
  inner,
  exceptions: {
    sourceRows: Float64Array.from(rows, ([sourceRow]) => sourceRow),
    clusters: Int32Array.from(rows, ([, cluster]) => cluster),
    distances: new Float64Array(rows.length).fill(0.1),
  },
});

/** Labelled rows at one position, with these columns. */
export function rowsWith(fields, columns, length) {
  const points = [new Float64Array(length).fill(10), new Float64Array(length).fill(20)];
  return {
    fields,
    count: length,
    kernel,
    rules: new LabelRules([ruleOf()]),
    async *batches() {
      yield { length, count: length, sourceRows: 1, columns, points };
    },
  };
}

/** The bytes of an Arrow file of sorted runs. Its last column, `place`, holds the source rows. */
export async function sortedFile(fields, batches, { limit, first, last } = {}) {
  const pieces = [];
  const file = new PartFile({ write: async (bytes) => void pieces.push(Buffer.from(bytes)) });
  const arrow = (await arrowFiles([...fields, { name: 'place', type: 'int64' }], first))(file);
  await withWriter(kernel, testContext(), (writer) => writeSortedRuns(batches, arrow, writer, { limit }));
  await arrow.finish(last);
  return new Uint8Array(Buffer.concat(pieces));
}

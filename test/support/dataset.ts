import { loadKernel } from '../../src/engine/load.js';
import { loadDataset } from '../../src/input/load.js';
import { cellText } from '../../src/table/cells.js';
import { compacted } from '../../src/table/selection.js';
import { testContext } from './context.js';

const placeOf = (sourceRows, row) => (typeof sourceRows === 'number' ? sourceRows + row : Number(sourceRows[row]));

function usedRowsOf({ batches, groups }) {
  const rows = batches.flatMap((batch, index) => {
    const { values, weights, used, sourceRows } = batch.load();
    return Array.from({ length: batch.length }, (_, row) => row)
      .filter((row) => !used || used[row])
      .map((row) => ({
        place: placeOf(sourceRows, row),
        point: values.map((column) => column[row]),
        weight: weights?.[row],
        key: groups?.keys[groups.indexes[index].table[groups.indexes[index].ids[row]]],
      }));
  });
  return rows.sort((a, b) => a.place - b.place);
}

async function recordsOf({ records }) {
  const rows = [];
  for await (const batch of records?.batches() ?? []) {
    const { length, sourceRows, columns } = compacted(batch);
    for (let row = 0; row < length; row++) {
      rows.push([placeOf(sourceRows, row), ...columns.map((column) => cellText(column, row))]);
    }
  }
  return rows;
}

/** Loads an input and gives all of it as plain values: the used rows in input order, and what was said. */
export async function readInput(input, options = {}, needs = {}) {
  const context = testContext();
  const dataset = await loadDataset(input, options, needs, await loadKernel(options.backend, testContext()), context);
  try {
    const used = usedRowsOf(dataset);
    return {
      ...dataset,
      places: used.map(({ place }) => place),
      points: used.map(({ point }) => point),
      weights: used.map(({ weight }) => weight),
      keys: used.map(({ key }) => key),
      fields: dataset.records?.fields.map(({ name, type }) => `${name}:${type}`),
      records: await recordsOf(dataset),
      notices: context.notices.join('\n'),
      warnings: context.warnings.join('\n'),
    };
  } finally {
    await dataset.close();
  }
}

/** `readInput` for text, which is written to a file in a scratch folder. */
export function textReader({ write }) {
  let count = 0;
  return (text, options = {}, needs = {}) => readInput(write(`input-${count++}.csv`, text), options, needs);
}

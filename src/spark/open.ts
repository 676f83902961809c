// An input whose rows stay on Spark's executors, behind the same Dataset and Engine as a local one.
import type { RunContext } from '../context.js';
import type { Engine, Kernel } from '../engine/kernel.js';
import type { Dataset, Input, Needs } from '../input/dataset.js';
import type { InputTable } from '../input/open-table.js';
import { Passes } from '../input/passes.js';
import { failureOf, warnAbout } from '../input/rows/tally.js';
import type { InputOptions } from '../options.js';
import type { Center, Space } from '../space/space.js';
import { type SparkFile, SparkFiles } from './files.js';
import { constantsOf, layoutsOf } from './job.js';
import { LabelFolder, type LabelOptions } from './labels.js';
import { loadOnExecutors } from './load.js';
import { checkRequest, checkTable } from './refusals.js';
import { SparkSession } from './session.js';
import type { Cluster } from './submit.js';
import { positionsOf, tallyOf } from './tally.js';

/** It has no batches. `close` ends the Spark job. */
export interface SparkDataset extends Dataset {
  openEngine(): Promise<Engine>;
  /** Present with `--labels`. */
  writeLabels?(space: Space, centers: readonly Center[]): Promise<void>;
}

/** Passes about rows go to the executors. Searches on a summary need none, and run here. */
async function openEngine(session: SparkSession, width: number, kernel: Kernel, context: RunContext): Promise<Engine> {
  const here = await kernel.openEngine([], width, context);
  return {
    threads: here.threads,
    async runPass(request) {
      const { body } = await session.call(
        'run_pass',
        {},
        new Uint8Array(request.buffer, request.byteOffset, request.byteLength),
      );
      // A copy, for its alignment.
      return new Float64Array(new Uint8Array(body).buffer);
    },
    computeAll: (requests) => here.computeAll(requests),
    close: () => here.close(),
  };
}

export async function openSpark(
  input: Input,
  options: InputOptions & LabelOptions & Cluster,
  needs: Needs,
  kernel: Kernel,
  context: RunContext,
): Promise<SparkDataset> {
  const paths = checkRequest(input, options, needs);
  const labels = options.labels ? new LabelFolder(options) : undefined;
  // Local files are looked at first, so that a slip in a column's name costs no JVM.
  let starting: Promise<SparkSession> | undefined;
  const start = (): Promise<SparkSession> => (starting ??= SparkSession.start(options, context));
  const files = new SparkFiles(start);
  let passes: Passes | undefined;
  async function close(): Promise<void> {
    labels?.close();
    await passes?.close();
    await (await starting?.catch(() => undefined))?.close();
  }

  try {
    passes = await Passes.open(paths, options, needs, kernel, context, files.find);
    const { tables, name } = passes.input;
    const fileOf = (table: InputTable): SparkFile => ({
      ...(files.known.get(table.name) as SparkFile),
      constants: constantsOf(table),
    });
    const planned = passes.plan();
    const bytes = tables.reduce((sum, table) => sum + fileOf(table).size, 0);
    for (const one of planned) checkTable(one, bytes);
    labels?.choose(tables);
    const keptOf = (table: InputTable): (number | null)[] => labels?.keptOf(table) ?? [];
    const layouts = await layoutsOf(planned, options, keptOf, (table) => fileOf(table).marked === true);

    const session = await start();
    const marker = await labels?.prepare(session);
    const loaded = await loadOnExecutors(session, tables.map(fileOf), { ...layouts, marker }, name, context);
    const tally = tallyOf(loaded.files, tables, options.strict ?? false, context);
    const [{ plan }] = planned;
    const failure = failureOf(tally, plan, name);
    if (failure) throw failure;
    // The advice to list the rejects is for the local engine.
    const warn = (text: string): void => context.warn(text.replace(/List them with --rejects FILE, or stop/, 'Stop'));
    warnAbout(tally, plan, name, undefined, { ...context, warn });
    for (const warning of positionsOf(loaded.files, loaded.sampleStep).warnings(plan)) context.warn(warning);
    return {
      ...passes.describe(planned),
      rows: tally.rows,
      batches: [],
      loadedAt: performance.now(),
      openEngine: () => openEngine(session, plan.columns.length, kernel, context),
      writeLabels: labels && ((space, centers) => labels.write(session, space, centers, !loaded.inOrder, context)),
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}

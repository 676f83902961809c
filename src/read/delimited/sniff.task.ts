// Sniffs the files of an input side by side. Each takes some milliseconds, and a folder may hold thousands.
import type { RunContext } from '../../context.js';
import type { Kernel } from '../../engine/kernel.js';
import { Job } from '../../parts/job.js';
import type { Task } from '../../parts/task.js';
import type { ReaderOptions } from '../reader.js';
import type { Sample } from './sample.js';
import { type Sniffed, sniff } from './sniff.js';

const SECONDS_PER_FILE = 0.008;

export const task: Task<ReaderOptions, { sample: Sample; name: string }, Sniffed> = {
  name: 'sniff',
  open: (options) => ({
    run({ sample, name }) {
      const { buffer, byteOffset, length } = sample.text;
      return sniff({ ...sample, text: Buffer.from(buffer, byteOffset, length) }, options, name);
    },
  }),
};

export async function sniffOneOfMany(
  sample: Sample,
  options: ReaderOptions,
  name: string,
  kernel: Kernel,
  context: RunContext,
): Promise<Sniffed> {
  const seconds = (options.input?.files ?? 1) * SECONDS_PER_FILE;
  const job = new Job(task, options, { kernel, context, seconds, partBytes: sample.text.length });
  try {
    return await job.run({ sample, name });
  } finally {
    await job.close();
  }
}

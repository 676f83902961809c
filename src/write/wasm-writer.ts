import type { RunContext } from '../context.js';
import type { Kernel } from '../engine/kernel.js';
import { throwIfInterrupted } from '../errors.js';
import { Job } from '../parts/job.js';
import { task } from './encode.task.js';
import { packJob, type WriterJob } from './job.js';
import { chunksOf, type Writer } from './writer.js';

/** Roughly what one worker gets through, and what it holds meanwhile. They decide how many workers start. */
const BYTES_PER_SECOND = 1e8;
const PART_BYTES = 64 << 20;

export function openWasmWriter(kernel: Kernel, context: RunContext): Writer {
  const pooled = new Job(task, undefined, { kernel, context, seconds: 0, partBytes: PART_BYTES });
  let bytes = 0;
  return {
    get threads() {
      return Math.max(1, pooled.width);
    },
    copies: true,
    async run<Facts>(job: WriterJob) {
      throwIfInterrupted(context.signal);
      const { json, buffers } = packJob(job);
      for (const { length } of buffers) bytes += length;
      pooled.expect(bytes / BYTES_PER_SECOND);
      const { reply, chunks } = await pooled.run({ json, buffers: buffers.map((buffer) => buffer.slice()) });
      return chunksOf<Facts>(reply).map((chunk, index) => ({ ...chunk, take: () => chunks[index] }));
    },
    close: () => pooled.close(),
  };
}

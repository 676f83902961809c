// The jobs of crates/writer on the addon's own threads.
import type { RunContext } from '../context.js';
import type { Kernel } from '../engine/kernel.js';
import { requireAddon } from '../engine/native.js';
import { DataError, throwIfInterrupted } from '../errors.js';
import { packJob, type WriterJob } from './job.js';
import { chunksOf, type Placement, type Writer } from './writer.js';

interface Encoded {
  reply: string;
  take(chunk: number): Uint8Array[];
}

interface AddonWriter {
  encode(job: string, buffers: Uint8Array[]): Promise<Encoded>;
  /** Gives the system's error code, if there is one. */
  write(from: Encoded, chunk: number, to: Placement): Promise<string | null>;
  close(): void;
}

export function openNativeWriter({ simd }: Kernel, { threads, signal }: RunContext): Writer {
  const addon = requireAddon() as unknown as { Writer: new (simd: string, threads: number) => AddonWriter };
  const writer = new addon.Writer(simd, threads);
  function close(): void {
    signal?.removeEventListener('abort', close);
    writer.close();
  }
  function fail(error: Error): never {
    throwIfInterrupted(signal);
    throw new DataError(error.message);
  }
  signal?.addEventListener('abort', close);
  return {
    threads,
    copies: false,
    async run<Facts>(job: WriterJob) {
      throwIfInterrupted(signal);
      const { json, buffers } = packJob(job);
      const encoded = await writer.encode(json, buffers).catch(fail);
      return chunksOf<Facts>(encoded.reply).map(({ size, facts }, index) => ({
        size,
        facts,
        take: () => encoded.take(index),
        async writeAt(to) {
          const code = await writer.write(encoded, index, to).catch(fail);
          if (code) throw Object.assign(new Error(code), { code, syscall: 'write' });
        },
      }));
    },
    close,
  };
}

// The jobs of crates/writer in a WASM instance.
import { compileModule, Instance } from '../engine/wasm/instance.js';
import type { Task } from '../parts/task.js';
import type { PackedJob } from './job.js';

interface WriterBindings {
  WriterJob: new () => {
    addBuffer(bytes: Uint8Array): void;
    run(simd: string, job: string): string;
    /** The chunk's next piece that is not empty, or at its end an empty one. */
    take(chunk: number): Uint8Array;
    free(): void;
  };
}

let module: ReturnType<typeof compileModule> | undefined;

export const task: Task<undefined, PackedJob, { reply: string; chunks: Uint8Array[][] }> = {
  name: 'encode',
  movesParts: true,
  open(_, { simd }) {
    module ??= compileModule();
    const instance = new Instance(module);
    return {
      run: ({ json, buffers }) =>
        instance.run((bindings) => {
          const job = new (bindings as unknown as WriterBindings).WriterJob();
          for (const buffer of buffers) job.addBuffer(buffer);
          const reply = job.run(simd, json);
          const chunks = (JSON.parse(reply) as unknown[]).map((_, chunk) => {
            const pieces: Uint8Array[] = [];
            for (let piece = job.take(chunk); piece.length > 0; piece = job.take(chunk)) pieces.push(piece);
            return pieces;
          });
          job.free();
          return { reply, chunks };
        }),
    };
  },
};

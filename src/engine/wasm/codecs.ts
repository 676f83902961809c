// The codecs of crates/wasm. They run on the calling thread.
import { setImmediate } from 'node:timers/promises';
import type { Codecs } from '../codecs.js';
import { type CompiledModule, Instance } from './instance.js';

interface CodecBindings {
  decompress(codec: string, input: Uint8Array, capacity: number): Uint8Array;
  compress(codec: string, input: Uint8Array, level: number, capacity: number): Uint8Array;
  Decompressor: new (
    codec: string,
  ) => {
    fill(input: Uint8Array, last: boolean, capacity: number): Uint8Array;
    waiting(): number;
    strayBytes(): number;
  };
}

/** What a codec says of bad bytes is only part of a sentence, so it must not pass for a finished DataError. */
function call<Result>(instance: Instance, work: (bindings: CodecBindings) => Result): Result {
  try {
    return instance.run((bindings) => work(bindings as unknown as CodecBindings));
  } catch (error) {
    throw new Error((error as Error).message);
  }
}

function copied(bytes: Uint8Array, output: Uint8Array): number {
  output.set(bytes);
  return bytes.length;
}

export function wasmCodecs(module: CompiledModule): Codecs {
  let kept: Instance | undefined;
  function shared(): Instance {
    if (!kept?.isWorthKeeping) kept = new Instance(module);
    return kept;
  }
  return {
    decompress: (codec, input, output) =>
      call(shared(), ({ decompress }) => copied(decompress(codec, input, output.length), output)),
    compress: (codec, input, level, output) =>
      call(shared(), ({ compress }) => copied(compress(codec, input, level, output.length), output)),
    openStream(codec) {
      // An instance of its own, since a long window can take a good part of one.
      const instance = new Instance(module);
      const stream = call(instance, ({ Decompressor }) => new Decompressor(codec));
      return {
        async fill(input, last, output) {
          await setImmediate();
          const written = call(instance, () => copied(stream.fill(input, last, output.length), output));
          return [written, stream.waiting(), stream.strayBytes()];
        },
        free() {},
      };
    },
  };
}

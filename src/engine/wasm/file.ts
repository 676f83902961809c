// WASM cannot map a file, so a view is a read.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { DataError } from '../../errors.js';
import type { FileBytes } from '../../files/file-bytes.js';
import type { FilePlace } from '../../table/points.js';

/** Node refuses a single read of 2 GiB. */
const LONGEST_READ = 2 ** 30;

const origins = new WeakMap<ArrayBufferLike, FilePlace>();

function attempt<Result>(path: string, call: () => Result): Result {
  try {
    return call();
  } catch (error) {
    throw new DataError(`Cannot read ${path}: ${(error as Error).message}.`);
  }
}

/** Fills `target`, on any thread. */
export function readInto({ path, descriptor, offset }: FilePlace, target: Uint8Array | Float64Array): void {
  attempt(path, () => {
    for (let done = 0; done < target.byteLength; ) {
      const count = readSync(descriptor, target, done, Math.min(LONGEST_READ, target.byteLength - done), offset + done);
      if (count === 0) throw new Error('it was cut short while in use. Run the command again');
      done += count;
    }
  });
}

/** Where these values were read from, if they are a file's own bytes. */
export function placeOf({ buffer, byteOffset }: Float64Array): FilePlace | undefined {
  const origin = origins.get(buffer);
  return origin && { ...origin, offset: origin.offset + byteOffset };
}

export class ReadFile implements FileBytes {
  readonly mapped = false;
  readonly size: number;
  readonly #path: string;
  #descriptor: number | undefined;

  constructor(path: string) {
    this.#path = path;
    this.#descriptor = attempt(path, () => openSync(path, 'r'));
    this.size = fstatSync(this.#descriptor).size;
  }

  #place(offset: number, length: number): FilePlace {
    if (this.#descriptor === undefined) throw new Error('it is closed');
    const isRange = Number.isInteger(offset) && Number.isInteger(length) && offset >= 0 && length >= 0;
    if (!isRange || offset + length > this.size) throw new Error(`it has no ${length} bytes at ${offset}`);
    return { path: this.#path, descriptor: this.#descriptor, offset };
  }

  view(offset: number, length: number): Uint8Array {
    const place = attempt(this.#path, () => this.#place(offset, length));
    const bytes = attempt(this.#path, () => new Uint8Array(Buffer.allocUnsafeSlow(length).buffer));
    readInto(place, bytes);
    origins.set(bytes.buffer, place);
    return bytes;
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }
}

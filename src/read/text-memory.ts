// An instance of a scanner's WebAssembly, and the text in its memory.
import { readFileSync } from 'node:fs';
import { DataError } from '../errors.js';
import { packagePath } from '../package-path.js';

export interface Variable {
  value: number;
}

export interface MemoryExports {
  memory: { buffer: ArrayBuffer; grow(pages: number): number };
  freeMemory(): number;
  countByte(from: number, to: number, byte: number): number;
}

// Node's own types leave WebAssembly out.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: unknown };
};

const PAGE_BYTES = 1 << 16;
/** A scanner reads whole vectors, and stops at the padding that fills this much after the text. */
export const MARGIN = 128;

/** V8 knows the bytes again, and gives every thread the same optimised machine code. */
function instantiate(file: string): unknown {
  const module = new WebAssembly.Module(readFileSync(packagePath('dist', 'data', file)));
  try {
    return new WebAssembly.Instance(module).exports;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new DataError(
      'There is too little virtual memory to read text, since Node reserves 10 GB of addresses for WebAssembly. ' +
        'Raise the limit (ulimit -v), or set NODE_OPTIONS=--disable-wasm-trap-handler.',
    );
  }
}

/** It holds one text at a time, and nothing in it outlasts an `await`. */
export class TextMemory<Exports extends MemoryExports> {
  readonly wasm: Exports;
  bytes: Buffer;
  words: Int32Array;
  /** The addresses of the text in hand. */
  start = 0;
  end = 0;
  /** The address of free space for as many bytes as the text has. */
  scratch = 0;
  private readonly base: number;

  constructor(
    file: string,
    private readonly padding: number,
  ) {
    this.wasm = instantiate(file) as Exports;
    this.bytes = Buffer.from(this.wasm.memory.buffer);
    this.words = new Int32Array(this.wasm.memory.buffer);
    this.base = this.wasm.freeMemory() + MARGIN;
  }

  protected ensure(size: number): void {
    if (size <= this.bytes.length) return;
    this.wasm.memory.grow(Math.ceil((size - this.bytes.length) / PAGE_BYTES));
    this.bytes = Buffer.from(this.wasm.memory.buffer);
    this.words = new Int32Array(this.wasm.memory.buffer);
  }

  /** Space to read a text into, so that `load` need not copy it. */
  reserve(length: number): Buffer {
    this.ensure(this.base + length);
    return this.bytes.subarray(this.base, this.base + length);
  }

  load(text: Uint8Array): void {
    const { length } = text;
    const inPlace = text.buffer === this.bytes.buffer;
    this.start = inPlace ? text.byteOffset : this.base;
    this.end = this.start + length;
    this.scratch = this.end + MARGIN;
    this.ensure(this.scratch + length + MARGIN);
    if (!inPlace) this.bytes.set(text, this.start);
    this.bytes[this.start - 1] = this.padding;
    this.bytes.fill(this.padding, this.end, this.scratch);
  }
}

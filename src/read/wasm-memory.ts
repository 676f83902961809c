// An instance of one of the readers' WebAssembly modules, and what lies in its memory.
import { readFileSync } from 'node:fs';
import { DataError } from '../errors.js';
import { packagePath } from '../package-path.js';

export interface Variable {
  value: number;
}

export interface MemoryExports {
  memory: { buffer: ArrayBuffer; grow(pages: number): number };
  freeMemory(): number;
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
      'There is too little virtual memory to read rows, since Node reserves 10 GB of addresses for WebAssembly. ' +
        'Raise the limit (ulimit -v), or set NODE_OPTIONS=--disable-wasm-trap-handler.',
    );
  }
}

/** Nothing in it outlasts an `await`. */
export class WasmMemory<Exports extends MemoryExports> {
  readonly wasm: Exports;
  bytes: Buffer;
  words: Int32Array;
  /** The first address that is free, on a vector's boundary. */
  protected readonly base: number;

  constructor(file: string) {
    this.wasm = instantiate(file) as Exports;
    this.bytes = Buffer.from(this.wasm.memory.buffer);
    this.words = new Int32Array(this.wasm.memory.buffer);
    this.base = MARGIN * Math.ceil(this.wasm.freeMemory() / MARGIN + 1);
  }

  protected ensure(size: number): void {
    if (size <= this.bytes.length) return;
    try {
      this.wasm.memory.grow(Math.ceil((size - this.bytes.length) / PAGE_BYTES));
    } catch (cause) {
      const megabytes = Math.ceil(size / 2 ** 20);
      throw new DataError(
        `A part of the input needs ${megabytes} MB, which the system refuses. Raise its limit on memory.`,
        { cause },
      );
    }
    this.bytes = Buffer.from(this.wasm.memory.buffer);
    this.words = new Int32Array(this.wasm.memory.buffer);
  }
}

export interface TextExports extends MemoryExports {
  countByte(from: number, to: number, byte: number): number;
}

/** It holds one text at a time. */
export class TextMemory<Exports extends TextExports> extends WasmMemory<Exports> {
  /** The addresses of the text in hand. */
  start = 0;
  end = 0;
  /** The address of free space for as many bytes as the text has. */
  scratch = 0;

  constructor(
    file: string,
    private readonly padding: number,
  ) {
    super(file);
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

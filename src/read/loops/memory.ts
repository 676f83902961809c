// This thread's instance of the WebAssembly in assembly/, and the copies of arrays that it works on.
//
// Each worker would interpret a loop of JavaScript until it had compiled it for itself, some 100 ms in all for the
// loops of a plain read. WebAssembly is compiled once for all threads, and copying an array in costs less than a loop.
import { type MemoryExports, WasmMemory } from '../wasm-memory.js';

type Loop = (...numbers: (number | boolean)[]) => number;
type RowLoop =
  'compare' | 'combine' | 'translate' | 'countOnes' | 'findOutside' | 'numberValues' | 'renumber' | 'countIds';
type PageLoop = 'readRuns' | 'areBelow' | 'countEqual' | 'placeCells' | 'clearNulls' | 'extremePick' | 'findStarts';
type PickLoop = 'pickFixed' | 'pickEnds' | 'pickCells' | 'longsToDoubles';

/** Loops read and write whole vectors, up to this far past an array. */
const SLACK = 16;

export class LoopMemory extends WasmMemory<MemoryExports & Record<RowLoop | PageLoop | PickLoop, Loop>> {
  private next = 0;

  constructor() {
    super('loops.wasm');
  }

  /** Forgets every address so far. */
  clear(): this {
    this.next = this.base;
    return this;
  }

  /** The address of this many free bytes. */
  space(bytes: number): number {
    const address = this.next;
    this.next += 16 * Math.ceil((bytes + SLACK) / 16);
    this.ensure(this.next);
    return address;
  }

  put({ buffer, byteOffset, byteLength }: ArrayBufferView): number {
    const address = this.space(byteLength);
    this.bytes.set(new Uint8Array(buffer, byteOffset, byteLength), address);
    return address;
  }

  get<Target extends ArrayBufferView>(address: number, target: Target): Target {
    const { buffer, byteOffset, byteLength } = target;
    new Uint8Array(buffer, byteOffset, byteLength).set(new Uint8Array(this.bytes.buffer, address, byteLength));
    return target;
  }
}

let memory: LoopMemory | undefined;

/** Emptied. Its addresses last until the next call. */
export function loopMemory(): LoopMemory {
  memory ??= new LoopMemory();
  return memory.clear();
}

/** Buffers that are kept from run to run, since fresh pages cost more than copying into them. */
export class SortScratch {
  private readonly buffers = new Map<string, ArrayBuffer>();
  private turn = 0;

  /** When the buffer has to grow, only its first `kept` bytes are carried over. */
  named(name: string, bytes: number, kept = 0): ArrayBuffer {
    const old = this.buffers.get(name);
    if (old && old.byteLength >= bytes) return old;
    // Pages that are never touched take no memory.
    const buffer = new ArrayBuffer(2 * bytes);
    if (old) new Uint8Array(buffer).set(new Uint8Array(old, 0, kept));
    this.buffers.set(name, buffer);
    return buffer;
  }

  numbers(name: string, length: number): Float64Array {
    return new Float64Array(this.named(name, 8 * length), 0, length);
  }

  /** One of two, so that the last can still be on its way to the disk. */
  nextOutput(bytes: number): ArrayBuffer {
    this.turn ^= 1;
    return this.named(`output ${this.turn}`, bytes);
  }
}

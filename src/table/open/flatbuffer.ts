// Arrow's metadata is FlatBuffers. The library's accessors trust every offset and length, and loading them takes longer
// than mapping a file, so the few tables needed are read here, through a DataView that checks each access.
import { check } from './damage.js';

/** A count or an offset. */
export function sizeAt(view: DataView, at: number): number {
  const high = view.getUint32(at + 4, true);
  check(high < 2 ** 21, 'a size is out of range');
  return high * 2 ** 32 + view.getUint32(at, true);
}

export function dataView(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Members are given by their place in the table's declaration, from 0. */
export class FlatTable {
  private constructor(
    readonly view: DataView,
    private readonly start: number,
  ) {}

  static root(bytes: Uint8Array): FlatTable {
    return FlatTable.at(dataView(bytes), 0);
  }

  /** The root of a buffer that starts at `start`. */
  static at(view: DataView, start: number): FlatTable {
    return new FlatTable(view, start + view.getUint32(start, true));
  }

  /** Where the member lies, or 0 when it is absent. */
  private find(member: number): number {
    const slots = this.start - this.view.getInt32(this.start, true);
    const slot = 4 + 2 * member;
    const offset = slot < this.view.getUint16(slots, true) ? this.view.getUint16(slots + slot, true) : 0;
    return offset && this.start + offset;
  }

  private follow(at: number): number {
    return at + this.view.getUint32(at, true);
  }

  byte(member: number): number {
    const at = this.find(member);
    return at ? this.view.getUint8(at) : 0;
  }

  short(member: number, absent = 0): number {
    const at = this.find(member);
    return at ? this.view.getInt16(at, true) : absent;
  }

  int(member: number, absent = 0): number {
    const at = this.find(member);
    return at ? this.view.getInt32(at, true) : absent;
  }

  long(member: number): number {
    const at = this.find(member);
    return at ? Number(this.view.getBigInt64(at, true)) : 0;
  }

  size(member: number): number {
    const at = this.find(member);
    return at ? sizeAt(this.view, at) : 0;
  }

  table(member: number): FlatTable | undefined {
    const at = this.find(member);
    return at ? new FlatTable(this.view, this.follow(at)) : undefined;
  }

  /** A vector of items `width` bytes wide. */
  vector(member: number, width: number): { start: number; count: number } {
    const at = this.find(member);
    if (!at) return { start: 0, count: 0 };
    const start = this.follow(at) + 4;
    const count = this.view.getUint32(start - 4, true);
    check(start + count * width <= this.view.byteLength, 'a list in its metadata runs past the end');
    return { start, count };
  }

  tables(member: number): FlatTable[] {
    const { start, count } = this.vector(member, 4);
    return Array.from({ length: count }, (_, index) => new FlatTable(this.view, this.follow(start + 4 * index)));
  }

  text(member: number): string {
    const { start, count } = this.vector(member, 1);
    return Buffer.from(this.view.buffer, this.view.byteOffset + start, count).toString();
  }
}

// Thrift's compact protocol, as far as a Parquet footer needs it.

/** A structure that is encoded already. */
export class EncodedStruct {
  constructor(readonly bytes: Uint8Array) {}
}

/** By field number. */
export type Struct = { [id: number]: Value | undefined };

/** A number is an i32 or an enum, and a bigint an i64. */
export type Value = boolean | number | bigint | string | Uint8Array | Value[] | Struct | EncodedStruct;

const [TRUE, FALSE, I32, I64, BINARY, LIST, STRUCT] = [1, 2, 5, 6, 8, 9, 12];

function typeOf(value: Value): number {
  if (typeof value === 'boolean') return value ? TRUE : FALSE;
  if (typeof value === 'number') return I32;
  if (typeof value === 'bigint') return I64;
  if (typeof value === 'string' || value instanceof Uint8Array) return BINARY;
  return Array.isArray(value) ? LIST : STRUCT;
}

class Encoder {
  bytes = Buffer.allocUnsafe(1024);
  size = 0;

  #reserve(count: number): void {
    if (this.size + count > this.bytes.length) this.bytes = Buffer.concat([this.bytes], 2 * (this.size + count));
  }

  #byte(byte: number): void {
    this.#reserve(1);
    this.bytes[this.size++] = byte;
  }

  #raw(bytes: Uint8Array): void {
    this.#reserve(bytes.length);
    this.bytes.set(bytes, this.size);
    this.size += bytes.length;
  }

  #varint(value: number): void {
    let rest = value;
    for (; rest >= 128; rest = Math.floor(rest / 128)) this.#byte(128 + (rest % 128));
    this.#byte(rest);
  }

  #list(items: Value[]): void {
    this.#byte((Math.min(items.length, 15) << 4) | (items.length > 0 ? typeOf(items[0]) : STRUCT));
    if (items.length >= 15) this.#varint(items.length);
    for (const item of items) this.value(item);
  }

  #struct(fields: Struct): void {
    let last = 0;
    for (const key in fields) {
      const [id, value] = [Number(key), fields[key]];
      if (value === undefined) continue;
      this.#byte((id - last <= 15 ? (id - last) << 4 : 0) | typeOf(value));
      if (id - last > 15) this.value(id);
      this.value(value);
      last = id;
    }
    this.#byte(0);
  }

  /** A boolean lies in its field's header. */
  value(value: Value): void {
    if (typeof value === 'number' || typeof value === 'bigint') {
      this.#varint(value < 0 ? -2 * Number(value) - 1 : 2 * Number(value));
    } else if (typeof value === 'string') this.value(Buffer.from(value));
    else if (value instanceof Uint8Array) {
      this.#varint(value.length);
      this.#raw(value);
    } else if (value instanceof EncodedStruct) this.#raw(value.bytes);
    else if (Array.isArray(value)) this.#list(value);
    else if (typeof value === 'object') this.#struct(value);
  }
}

export function encodeStruct(fields: Struct): EncodedStruct {
  const encoder = new Encoder();
  encoder.value(fields);
  return new EncodedStruct(encoder.bytes.subarray(0, encoder.size));
}

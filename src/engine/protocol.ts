// Requests and replies are flat lists of f64. crates/kernel reads them in the order they are written in src/space.

/** The first number of a request. Those from `points` on need no rows. */
export const REQUEST = {
  survey: 0,
  moments: 1,
  distinct: 2,
  grid: 3,
  sample: 4,
  step: 5,
  statistics: 6,
  farthest: 7,
  points: 8,
  assign: 9,
  search: 10,
  silhouette: 11,
} as const;

export type Part = number | boolean | ArrayLike<number>;

/** Numbers go as they are, a boolean as 0 or 1, and a list after its length. */
export const message = (...parts: readonly Part[]): Float64Array => messageIn(undefined, ...parts);

/** The same, written over `room` when that is large enough. */
export function messageIn(room: Float64Array | undefined, ...parts: readonly Part[]): Float64Array {
  const size = parts.reduce<number>((sum, part) => sum + 1 + (typeof part === 'object' ? part.length : 0), 0);
  const numbers = room && room.length >= size ? room.subarray(0, size) : new Float64Array(size);
  let at = 0;
  for (const part of parts) {
    if (typeof part === 'object') {
      numbers[at++] = part.length;
      numbers.set(part, at);
      at += part.length;
    } else {
      numbers[at++] = Number(part);
    }
  }
  return numbers;
}

export class Reply {
  #at = 0;

  constructor(private readonly numbers: Float64Array) {}

  number(): number {
    return this.numbers[this.#at++];
  }

  list(): Float64Array {
    const length = this.number();
    this.#at += length;
    return this.numbers.subarray(this.#at - length, this.#at);
  }
}

// A category's code is a hash of its text. So threads, files and runs agree on codes without sharing a dictionary.
// Converted files store these codes: changing the hash needs a new version of that format.

const SPACE = 0x20;

function avalanche(state: number): number {
  const once = Math.imul(state ^ (state >>> 16), 0x7feb352d);
  const twice = Math.imul(once ^ (once >>> 15), 0x846ca68b);
  return twice ^ (twice >>> 16);
}

/**
 * The code of the UTF-8 from `start` to `end`, less the spaces round it. It has 52 bits, so a double holds it exactly,
 * and two of a thousand values share one with a chance of 1 in 10^10.
 */
export function codeOfBytes(bytes: Uint8Array, start: number, end: number): number {
  let [first, last] = [start, end];
  while (first < last && bytes[first] <= SPACE) first++;
  while (first < last && bytes[last - 1] <= SPACE) last--;
  let low = 0x2545f491;
  let high = 0x6c62272e;
  for (let at = first; at < last; at++) {
    low = Math.imul(low ^ bytes[at], 0x9e3779b1);
    low ^= low >>> 15;
    high = Math.imul(high + bytes[at], 0x85ebca77);
    high ^= high >>> 13;
  }
  return (avalanche(high) >>> 12) * 2 ** 32 + (avalanche(low) >>> 0);
}

export function codeOf(text: string): number {
  const bytes = Buffer.from(text);
  return codeOfBytes(bytes, 0, bytes.length);
}

/** A cell as a category's value: letter case counts, the spaces round it do not, and a null is empty. */
export function categoryValue(cell: string | null): string {
  const text = cell ?? '';
  let [first, last] = [0, text.length];
  while (first < last && text.charCodeAt(first) <= SPACE) first++;
  while (first < last && text.charCodeAt(last - 1) <= SPACE) last--;
  return text.slice(first, last);
}

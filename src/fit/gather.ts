// Sorts rows into parts.

/** The rows of each part that has any, rising. */
export type Members = Map<number, Uint32Array>;

export function membersByPart(partOfRow: ArrayLike<number>, count: number, used?: Uint8Array): Members {
  const next = new Uint32Array(count + 1);
  for (let row = 0; row < partOfRow.length; row++) if (!used || used[row]) next[partOfRow[row] + 1]++;
  for (let part = 0; part < count; part++) next[part + 1] += next[part];
  const order = new Uint32Array(next[count]);
  const members: Members = new Map();
  for (let part = 0; part < count; part++) {
    if (next[part + 1] > next[part]) members.set(part, order.subarray(next[part], next[part + 1]));
  }
  for (let row = 0; row < partOfRow.length; row++) if (!used || used[row]) order[next[partOfRow[row]]++] = row;
  return members;
}

function editDistance(a: string, b: string): number {
  let above = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let row = 1; row <= a.length; row++) {
    const line = [row];
    for (let column = 1; column <= b.length; column++) {
      const replace = above[column - 1] + (a[row - 1] === b[column - 1] ? 0 : 1);
      line.push(Math.min(replace, above[column] + 1, line[column - 1] + 1));
    }
    above = line;
  }
  return above[b.length];
}

/** ` Did you mean X?` when `word` looks like a slip for one of `known`, else nothing. */
export function didYouMean(word: string, known: readonly string[]): string {
  const letters = (text: string): string => text.slice(0, 40).toLowerCase().replace(/[-_]/g, '');
  const typed = letters(word);
  let best = { name: '', distance: Math.min(3, Math.ceil(typed.length / 2)) };
  for (const name of known) {
    const distance = editDistance(typed, letters(name));
    if (distance < best.distance) best = { name, distance };
  }
  return best.name && ` Did you mean ${best.name}?`;
}

// Text and numbers as a terminal shows them. Intl is avoided: its first use costs more than a small run.

/** Control characters, line separators and the marks that reorder text. */
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const NAMED: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Text from a file or an argument, made unable to move the cursor, recolour or break a line. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (mark) => NAMED[mark] ?? `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** A message that may span lines. Later lines are indented, so that none can pass for a message of its own. */
export function printableLines(text: string): string {
  return text.split('\n').map(printable).join('\n  ');
}

/** The terminal cells that printable text takes. */
export function displayWidth(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  // Built here, since most runs never need them and each takes a millisecond.
  const zero = /[\p{Mn}\p{Me}\p{Cf}]/u;
  const double = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}\uff01-\uff60]/u;
  let width = 0;
  for (const character of text) width += zero.test(character) ? 0 : double.test(character) ? 2 : 1;
  return width;
}

export function shorten(text: string, most: number): string {
  const characters = [...text.slice(0, 2 * most + 2)];
  return characters.length > most ? `${characters.slice(0, most - 1).join('')}…` : text;
}

/** A number with commas between the thousands, to a fixed number of decimals. */
export function grouped(value: number, decimals = 0): string {
  const [whole, fraction] = value
    .toFixed(decimals)
    .replace(/^-(?=[0.]*$)/, '')
    .split('.');
  return whole.replace(/\B(?=(\d{3})+$)/g, ',') + (fraction ? `.${fraction}` : '');
}

/** A number to about `digits` significant digits. */
export function figure(value: number, digits = 4): string {
  const size = Math.abs(value);
  if (size === 0) return '0';
  if (size >= 1e15 || size < 1e-4) return value.toExponential(digits - 1).replace(/\.?0+e/, 'e');
  const text = grouped(value, Math.max(0, digits - 1 - Math.floor(Math.log10(size))));
  return text.includes('.') ? text.replace(/\.?0+$/, '') : text;
}

export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function percent(share: number): string {
  return share > 0 && share < 0.0005 ? '<0.1%' : `${(100 * share).toFixed(1)}%`;
}

export function byteSize(bytes: number): string {
  const power = Math.min(4, Math.max(0, Math.floor(Math.log10(bytes) / 3)));
  return `${grouped(bytes / 1000 ** power, power === 0 ? 0 : 1)} ${['bytes', 'kB', 'MB', 'GB', 'TB'][power]}`;
}

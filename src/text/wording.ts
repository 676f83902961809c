// Pieces of the sentences that the input layer says.

const LONGEST_QUOTE = 60;

export const formatCount = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ',');

export const countOf = (count: number, noun: string): string =>
  `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;

/** Text from a file, short and with nothing in it that a terminal would act on. */
export function printable(text: string): string {
  const short = text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text;
  return short.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, (mark) =>
    mark === '\t' ? ' ' : `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export const quote = (text: string): string => `"${printable(text)}"`;

/** A value as it would be typed after a flag. */
export function argument(text: string): string {
  return /^[\p{L}\p{N}_.,:/+-]+$/u.test(text) ? text : `'${printable(text).replaceAll("'", "'\\''")}'`;
}

export function listOf(items: readonly string[], most = 30): string {
  const shown = items.slice(0, most).map(printable).join(', ');
  return items.length > most ? `${shown} and ${formatCount(items.length - most)} more` : shown;
}

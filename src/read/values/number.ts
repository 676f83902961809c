// Numbers as people write them. Every form is rewritten for `Number()`, which does the rounding.

export type DecimalMark = '.' | ',';

const PLAIN = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;
const INFINITE = /^inf(?:inity)?$/i;
const NOT_PLAIN_ASCII = /[^ -~]/;
/** The whole part, in threes or in India's twos and a three, then the fraction. */
const GROUPED = {
  '.': /^([1-9]\d{0,2}(?:([, '_])\d{3})(?:\2\d{3})*|[1-9]\d?(?:,\d{2})+,\d{3})(?:\.(\d*))?$/,
  ',': /^([1-9]\d{0,2}(?:([. '_])\d{3})(?:\2\d{3})*)(?:,(\d*))?$/,
};
/** One mark that could as well separate thousands as decimals. */
const EITHER_MARK = /^[1-9]\d{0,2}[.,]\d{3}$/;
/** `$5`, `-$5` and `(5 €)`. Group 1 is the sign or bracket before it, and group 2 the bracket after. */
const CURRENCY = /^([-+(]?) ?[$¢-¥\u20a0-\u20c0] ?(?=[-\d.,])|(?<=\d) ?[$¢-¥\u20a0-\u20c0](\)?)$/;

/** Trimmed, with full-width forms, typographic minus signs and no-break spaces as their ASCII twins. */
export function plainCharacters(text: string): string {
  if (!NOT_PLAIN_ASCII.test(text)) return text.trim();
  return text
    .replace(/[\uff01-\uff5e]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - 0xfee0))
    .replace(/[\u2010-\u2013\u2212]/g, '-')
    .replace(/[\u200b\u200e\u200f\u202a-\u202e]/g, '')
    .replace(/\s/g, ' ')
    .replace(/\u2019/g, "'")
    .trim();
}

/** Takes `-5`, `+5`, and the accountants' `(5)` and `5-`. */
export function splitSign(text: string): [sign: number, size: string] {
  if (text[0] === '-' || text[0] === '+') return [text[0] === '-' ? -1 : 1, text.slice(1).trimStart()];
  if (text[0] === '(' && text.endsWith(')')) return [-1, text.slice(1, -1).trim()];
  return text.endsWith('-') ? [-1, text.slice(0, -1).trimEnd()] : [1, text];
}

const splitAmount = (text: string): [sign: number, size: string] =>
  splitSign(plainCharacters(text).replace(CURRENCY, '$1$2'));

function parseSize(size: string, decimal: DecimalMark): number {
  if (size[0] === '-' || size[0] === '+') return Number.NaN;
  const pointed = decimal === '.' ? size : size.includes('.') ? '' : size.replace(',', '.');
  if (PLAIN.test(pointed)) return Number(pointed);
  const grouped = GROUPED[decimal].exec(size);
  if (grouped) return Number(`${grouped[1].replace(/\D/g, '')}.${grouped[3] ?? ''}`);
  return INFINITE.test(size) ? Number.POSITIVE_INFINITY : Number.NaN;
}

/**
 * NaN when the text is no number. With no `decimal`, a comma is the decimal mark only where it can be nothing else:
 * `12,5` is read and `1,234` is not.
 */
export function parseNumber(text: string, decimal?: DecimalMark): number {
  if (decimal !== ',' && PLAIN.test(text)) return Number(text);
  const [sign, size] = splitAmount(text);
  if (decimal) return sign * parseSize(size, decimal);
  if (size.includes(',') && EITHER_MARK.test(size)) return Number.NaN;
  const value = parseSize(size, '.');
  // 192.168.100.200 is more likely an address than a number.
  return sign * (Number.isNaN(value) && size.includes(',') ? parseSize(size, ',') : value);
}

/** The decimal mark that a cell proves; `either` for the likes of `1,234`; undefined when it says nothing. */
export function decimalMarkOf(text: string): DecimalMark | 'either' | undefined {
  if (!/[.,]/.test(text)) return undefined;
  const [, size] = splitAmount(text);
  if (EITHER_MARK.test(size)) return 'either';
  const withPoint = !Number.isNaN(parseSize(size, '.'));
  const withComma = !Number.isNaN(parseSize(size, ','));
  return withPoint === withComma ? undefined : withPoint ? '.' : ',';
}

/** True for what a number could not give back: a leading zero or plus, a currency, or more digits than a double holds. */
export function isCode(text: string): boolean {
  const digits = plainCharacters(text);
  if (/^(?:-?0|\+)\d+$/.test(digits) || CURRENCY.test(digits)) return true;
  return /^-?\d{16,}$/.test(digits) && !Number.isSafeInteger(Number(digits));
}

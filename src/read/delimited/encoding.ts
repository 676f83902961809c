// Which encoding a text has, and its bytes as UTF-8. The libraries load only for text that is not UTF-8.
import { isAscii, isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import { DataError, UsageError } from '../../errors.js';

export interface Encoding {
  name: string;
  /** Nothing in the file says so: it is a guess from the bytes. */
  doubtful?: boolean;
}

const require = createRequire(import.meta.url);
const iconv = (): typeof import('iconv-lite') => require('iconv-lite');

const MARKS: [string, number[]][] = [
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];
const WESTERN = 'windows-1252';
/** Well-formed sequences of UTF-8, in a string of bytes. */
const SEQUENCE =
  /[\xc2-\xdf][\x80-\xbf]|(?:\xe0[\xa0-\xbf]|[\xe1-\xec\xee\xef][\x80-\xbf]|\xed[\x80-\x9f])[\x80-\xbf]|(?:\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf]{2}/g;
const SEQUENCE_OR_STRAY = new RegExp(`(${SEQUENCE.source})|[\\x80-\\xff]`, 'g');

const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** UTF-16 and UTF-32, whose lines cannot be found before decoding. */
export const isWide = (encoding: string): boolean => /^utf-(16|32)/.test(encoding);

/** With no mark, the zero halves of digits and delimiters give UTF-16 away. */
function unmarkedWide(head: Uint8Array): string | undefined {
  const zeros = [0, 0];
  const length = Math.min(head.length, 2048);
  for (let at = 0; at < length; at++) zeros[at & 1] += Number(head[at] === 0);
  if (zeros[1] > length / 5 && zeros[0] < zeros[1] / 8) return 'utf-16le';
  return zeros[0] > length / 5 && zeros[1] < zeros[0] / 8 ? 'utf-16be' : undefined;
}

function namedEncoding(given: string, found: string | undefined): string {
  const name = given.toLowerCase().replace(/[-_ ]/g, '');
  if (/^(utf8(sig|bom)?|(us)?ascii)$/.test(name)) return 'utf-8';
  const wide = /^(?:utf(16|32)|ucs2|unicode)(le|be)?$/.exec(name);
  if (wide) return `utf-${wide[1] ?? 16}${wide[2] ?? (found?.endsWith('be') ? 'be' : 'le')}`;
  // Files said to be Latin-1 nearly always use Windows' extra characters.
  if (/^(ansi|latin1|iso88591)$/.test(name)) return WESTERN;
  if (!/^(utf7|base64|hex|cesu8)/.test(name) && iconv().encodingExists(name)) return given.toLowerCase();
  throw new UsageError(
    `--encoding ${given} is not known. Use a name such as utf-8, utf-16, windows-1252 or shift_jis.`,
  );
}

function guessCodePage(head: Buffer): string {
  const text = head.toString('latin1');
  const count = (pattern: RegExp): number => text.match(pattern)?.join('').length ?? 0;
  const high = count(/[\x80-\xff]+/g);
  if (count(SEQUENCE) > 0.6 * high) return 'utf-8';
  // Western languages scatter their accents; other scripts fill whole words.
  if (count(/[\x80-\xff]{3,}/g) < 0.3 * high) return WESTERN;
  const words = Buffer.from(text.match(/(?:[\x80-\xff]+[@-~]? ?)+/g)?.join(' ') ?? '', 'latin1');
  const fits = (name: string): boolean =>
    !/^(utf|iso-2022)/i.test(name) && iconv().encodingExists(name) && !iconv().decode(words, name).includes('\ufffd');
  const matches = (require('chardet') as typeof import('chardet')).analyse(words);
  return matches.find(({ name }) => fits(name))?.name.toLowerCase() ?? WESTERN;
}

export function detectEncoding(head: Uint8Array, given: string | undefined, name: string): Encoding {
  const found = MARKS.find(([, mark]) => mark.every((byte, at) => head[at] === byte))?.[0] ?? unmarkedWide(head);
  if (given !== undefined) return { name: namedEncoding(given, found) };
  if (found) return { name: found };
  // Zeros at the end are padding.
  const first = head.subarray(0, Math.min(2048, head.findLastIndex((byte) => byte !== 0) + 1 || head.length));
  if (first.filter((byte) => byte < 8 || (byte > 13 && byte < 26)).length > 8 + first.length / 25) {
    throw new DataError(`${name} is not text, and not a format that geocluster reads. Export it as CSV or Parquet.`);
  }
  // The head may end inside a character.
  let end = head.length;
  while (end > Math.max(0, head.length - 3) && head[end - 1] >= 0x80 && head[--end] < 0xc0);
  if (isUtf8(head) || isUtf8(head.subarray(0, end))) return { name: 'utf-8' };
  const guess = guessCodePage(asBuffer(head));
  return { name: guess, doubtful: guess !== 'utf-8' };
}

/**
 * Whole lines as UTF-8; wide text must have passed through `decodeWide` already. In UTF-8, bytes that form no character
 * are taken for Windows-1252, and `repaired` says so.
 */
export function toUtf8(bytes: Uint8Array, encoding: string): { text: Uint8Array; repaired: boolean } {
  if (isWide(encoding) || (encoding === 'utf-8' ? isUtf8(bytes) : isAscii(bytes)))
    return { text: bytes, repaired: false };
  if (encoding !== 'utf-8') return { text: Buffer.from(iconv().decode(asBuffer(bytes), encoding)), repaired: false };
  const western = Array.from({ length: 256 }, (_, byte) =>
    Buffer.from(iconv().decode(Buffer.of(byte), WESTERN)).toString('latin1'),
  );
  const mended = asBuffer(bytes)
    .toString('latin1')
    .replace(SEQUENCE_OR_STRAY, (stray, sequence) => sequence ?? western[stray.charCodeAt(0)]);
  return { text: Buffer.from(mended, 'latin1'), repaired: true };
}

export async function* decodeWide(
  chunks: AsyncIterable<Uint8Array> | Uint8Array[],
  encoding: string,
): AsyncIterable<Uint8Array> {
  const decoder = iconv().getDecoder(encoding, { stripBOM: false });
  for await (const chunk of chunks) yield Buffer.from(decoder.write(asBuffer(chunk)));
  yield Buffer.from(decoder.end() ?? '');
}

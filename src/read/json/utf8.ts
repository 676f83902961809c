// JSON should be UTF-8, but PowerShell writes UTF-16 and old exporters a code page.
import type { Source } from '../../files/source.js';
import { decodeWide, detectEncoding } from '../delimited/encoding.js';

const HEAD_BYTES = 1 << 16;

/** Stray bytes in UTF-8 are left for whoever parses them to repair. */
export async function asUtf8(source: Source, given: string | undefined): Promise<{ text: Source; guessed?: string }> {
  const { name, doubtful } = detectEncoding(await source.head(HEAD_BYTES), given, source.name);
  if (name === 'utf-8') return { text: source };
  const chunks: Source['chunks'] = (onStored) => decodeWide(source.chunks(onStored), name);
  return { text: { ...source, path: undefined, chunks }, guessed: doubtful ? name : undefined };
}

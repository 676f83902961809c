// A workbook is a zip archive of XML parts.
import { crc32 } from 'node:zlib';
import { SaxesParser } from 'saxes';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import type { RunContext } from '../../context.js';
import { DataError, throwIfInterrupted } from '../../errors.js';
import { check } from '../../table/open/damage.js';
import { MAX_ZIP_ENTRIES } from '../sources/zip.js';

/** A sheet is held in memory, so its XML has a limit. A million rows of 50 columns fit. */
export const MAX_PART_BYTES = 2 ** 31;
/** Real sheets expand 5 to 30 times. The limit applies past `FREE_BYTES`. */
export const MAX_EXPANSION = 200;
const FREE_BYTES = 2 ** 25;
const MAX_XML_DEPTH = 100;

export type Attributes = Record<string, string | undefined>;

/** Names come without their namespace prefix. */
export interface XmlHandler {
  open(name: string, attributes: Attributes): void;
  text?(text: string): void;
  close?(name: string): void;
}

export const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

function parserFor(handler: XmlHandler): SaxesParser {
  const parser = new SaxesParser({ position: false });
  let depth = 0;
  parser.on('opentag', (tag) => {
    check(++depth <= MAX_XML_DEPTH, `its XML nests over ${MAX_XML_DEPTH} deep`);
    handler.open(localName(tag.name), tag.attributes as Attributes);
  });
  parser.on('closetag', (tag) => {
    depth--;
    handler.close?.(localName(tag.name));
  });
  if (handler.text) {
    parser.on('text', handler.text);
    parser.on('cdata', handler.text);
  }
  return parser;
}

export class OfficePackage {
  private constructor(
    private readonly name: string,
    private readonly zip: ZipFile,
    private readonly entries: Map<string, Entry>,
    private readonly context: RunContext,
  ) {}

  static async open(name: string, path: string, context: RunContext): Promise<OfficePackage> {
    const zip = await yauzl.openPromise(path, { autoClose: false });
    try {
      check(zip.entryCount <= MAX_ZIP_ENTRIES, `it has over ${MAX_ZIP_ENTRIES} parts`);
      const entries = new Map<string, Entry>();
      for await (const entry of zip.eachEntry()) entries.set(entry.fileName.toLowerCase(), entry);
      return new OfficePackage(name, zip, entries, context);
    } catch (error) {
      zip.close();
      throw error;
    }
  }

  has(part: string): boolean {
    return this.entries.has(part.toLowerCase());
  }

  find(pattern: RegExp): string | undefined {
    return [...this.entries.keys()].find((part) => pattern.test(part));
  }

  async parse(part: string, handler: XmlHandler): Promise<void> {
    const entry = this.entries.get(part.toLowerCase());
    check(entry, `its part ${part} is missing`);
    const total = entry.uncompressedSize;
    if (total > MAX_PART_BYTES || total > Math.max(FREE_BYTES, MAX_EXPANSION * entry.compressedSize)) {
      const limit =
        total > MAX_PART_BYTES ? `${MAX_PART_BYTES / 2 ** 30} GiB` : `${MAX_EXPANSION} times its stored size`;
      throw new DataError(`${this.name}: ${part} expands to over ${limit}, which is the limit. Save the sheet as CSV.`);
    }
    const parser = parserFor(handler);
    let decoder: InstanceType<typeof TextDecoder> | undefined;
    let checksum = 0;
    let done = 0;
    // yauzl fails the stream once it passes the declared size.
    for await (const chunk of await this.zip.openReadStreamPromise(entry)) {
      throwIfInterrupted(this.context.signal);
      decoder ??= new TextDecoder(chunk[0] === 0xff ? 'utf-16le' : chunk[0] === 0xfe ? 'utf-16be' : 'utf-8');
      checksum = crc32(chunk, checksum);
      parser.write(decoder.decode(chunk, { stream: true }));
      done += chunk.length;
      this.context.progress({ phase: 'read', done, total, unit: 'bytes' });
    }
    check(checksum === entry.crc32, `the checksum of ${part} is wrong`);
    parser.close();
  }

  close(): void {
    this.zip.close();
  }
}

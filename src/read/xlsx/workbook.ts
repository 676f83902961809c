// What a workbook's sheets share: their list, the strings, and the number formats (ECMA-376, part 1, chapter 18).
import { posix } from 'node:path';
import { check } from '../../table/open/damage.js';
import { localName, type OfficePackage } from './package.js';

export interface Sheet {
  name: string;
  part: string;
  hidden: boolean;
}

/** What a cell's format says its number is. A count is the digits of a format such as `00000`. */
export type NumberStyle = 'plain' | 'date' | 'clock' | number;

export interface Workbook {
  sheets: Sheet[];
  strings: string[];
  styles: NumberStyle[];
  /** Day 0 is in 1904, as on old Macs. */
  from1904: boolean;
}

/** Characters that XML cannot hold are written as `_x000D_`. */
export const unescapeText = (text: string): string =>
  text.includes('_x') ? text.replace(/_x([\da-f]{4})_/gi, (_, code) => String.fromCharCode(Number(`0x${code}`))) : text;

function builtInStyle(id: number): NumberStyle {
  if ((id >= 18 && id <= 21) || id === 45 || id === 47 || id === 32 || id === 33) return 'clock';
  return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58) ? 'date' : 'plain';
}

function customStyle(code: string): NumberStyle {
  if (/^0{2,20}$/.test(code)) return code.length;
  // Elapsed time, as in [h]:mm, is a quantity.
  if (/\[(h+|m+|s+)\]/i.test(code)) return 'plain';
  const tokens = code.slice(0, 255).replace(/"[^"]*"|\[[^\]]*\]|[\\_*].|general|am\/pm/gi, '');
  if (/[dy]/i.test(tokens)) return 'date';
  return /[hs]/i.test(tokens) ? 'clock' : /m/i.test(tokens) ? 'date' : 'plain';
}

async function readStyles(file: OfficePackage, part: string): Promise<NumberStyle[]> {
  const codes = new Map<number, string>();
  const ids: number[] = [];
  let section = '';
  await file.parse(part, {
    open(name, { numFmtId, formatCode }) {
      if (name === 'numFmts' || name === 'cellXfs') section = name;
      else if (name === 'numFmt' && section === 'numFmts') codes.set(Number(numFmtId), formatCode ?? '');
      else if (name === 'xf' && section === 'cellXfs') ids.push(Number(numFmtId ?? 0));
    },
    close(name) {
      if (name === section) section = '';
    },
  });
  return ids.map((id) => (codes.has(id) ? customStyle(codes.get(id) as string) : builtInStyle(id)));
}

async function readStrings(file: OfficePackage, part: string): Promise<string[]> {
  const strings: string[] = [];
  let current = '';
  let inText = false;
  // A pronunciation guide is no part of the text.
  let inGuide = false;
  await file.parse(part, {
    open(name) {
      if (name === 'si') current = '';
      else if (name === 'rPh') inGuide = true;
      inText = name === 't' && !inGuide;
    },
    text(text) {
      if (inText) current += text;
    },
    close(name) {
      inText = false;
      if (name === 'si') strings.push(unescapeText(current));
      else if (name === 'rPh') inGuide = false;
    },
  });
  return strings;
}

export async function readWorkbook(file: OfficePackage): Promise<Workbook> {
  const main = file.find(/^xl\/workbook\d*\.xml$/);
  check(main, 'it holds no workbook');
  const links = new Map<string | undefined, { kind: string; part: string }>();
  await file.parse(`xl/_rels/${posix.basename(main)}.rels`, {
    open(name, { Id, Type = '', Target = '' }) {
      const part = posix.resolve('/xl', Target.replaceAll('\\', '/')).slice(1);
      if (name === 'Relationship') links.set(Id, { kind: posix.basename(Type), part });
    },
  });
  const sheets: Sheet[] = [];
  let from1904 = false;
  await file.parse(main, {
    open(name, attributes) {
      if (name === 'workbookPr' && attributes.date1904) from1904 = /^(1|true)$/.test(attributes.date1904);
      if (name !== 'sheet') return;
      const link = links.get(Object.entries(attributes).find(([key]) => localName(key) === 'id')?.[1]);
      check(link, 'a sheet has no part');
      const hidden = /hidden/i.test(attributes.state ?? '');
      if (link.kind === 'worksheet') sheets.push({ name: attributes.name ?? '', part: link.part, hidden });
    },
  });
  const partOf = (kind: string): string | undefined => [...links.values()].find((link) => link.kind === kind)?.part;
  const [strings, styles] = ['sharedStrings', 'styles'].map(partOf);
  return {
    sheets,
    from1904,
    // Some writers link the strings and then have none to write. A cell that needs one still fails.
    strings: strings && file.has(strings) ? await readStrings(file, strings) : [],
    styles: styles ? await readStyles(file, styles) : [],
  };
}

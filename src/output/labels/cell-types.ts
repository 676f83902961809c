// The types that crates/writer can spell as text, and that Parquet stores as they are.
import type { Shape } from '../../table/open/shape.js';
import { Kind } from '../../table/open/shape.js';
import type { WrittenField } from '../../write/arrow-file.js';
import type { CellType } from '../../write/job.js';
import { asText, type Cells } from './format.js';

const integer = (width: number, signed = true): CellType => ({ int: { width, signed } });

const OWN_TYPES: Record<Exclude<WrittenField['type'], 'arrow'>, CellType> = {
  number: 'double',
  time: { timestamp: { digits: 3 } },
  text: 'text',
  binary: 'binary',
  int32: integer(4),
  uint32: integer(4, false),
  int64: integer(8),
};

export function cellType({ type, arrowType }: WrittenField): CellType | undefined {
  if (type !== 'arrow') return OWN_TYPES[type];
  const { typeId, bitWidth = 0, isSigned, precision, scale = 0, unit = 0 } = arrowType as Shape;
  switch (typeId) {
    case Kind.Int:
      return integer(bitWidth / 8, isSigned);
    case Kind.Duration:
      return integer(8);
    case Kind.Float:
      return ([undefined, 'single', 'double'] as const)[precision ?? 0];
    case Kind.Bool:
      return 'bool';
    case Kind.Timestamp:
      return { timestamp: { digits: 3 * unit } };
    case Kind.Date:
      return unit === 0 ? 'date' : undefined;
    case Kind.Decimal:
      return bitWidth <= 128 && scale >= 0 ? { decimal: { width: bitWidth / 8, scale } } : undefined;
    default:
      return undefined;
  }
}

/** For the text formats. */
export function spelledCells(field: WrittenField): Cells {
  const type = cellType(field);
  return type ? { type } : asText(field);
}

/** Where a part of a text file ends does not show in its bytes, so parts are small, and so is their memory. */
export const TEXT_PART = { rows: 1 << 16, bytes: 7 << 20 };

// Labels as a FeatureCollection of points (RFC 7946), one feature to a line.
import { extensionOf, JSON_EXTENSION } from '../../table/geometry.js';
import { Kind } from '../../table/open/shape.js';
import { spelledCells, TEXT_PART } from './cell-types.js';
import { type LabelField, type LabelFormatter, labelFields, type OpenFormatter } from './format.js';

const FEATURE = ',\n{"type":"Feature","geometry":{"type":"Point","coordinates":[';
/** Their text is a JSON value. */
const LITERAL_KINDS: number[] = [Kind.Float, Kind.Decimal, Kind.List, Kind.FixedSizeList, Kind.Map, Kind.Struct];

function property(field: LabelField): LabelFormatter['columns'][number] {
  const cells = { ...spelledCells(field), source: field.source };
  const isLiteral = extensionOf(field) === JSON_EXTENSION || LITERAL_KINDS.includes(field.arrowType?.typeId ?? 0);
  return cells.type === 'text' && isLiteral ? { ...cells, type: 'json' } : cells;
}

export const openGeoJsonLabels: OpenFormatter = async (layout) => {
  // The column that gave the position is the feature's geometry, and would only repeat it. `source_row` is before it.
  const fields = labelFields(layout).filter((_, index) => index - 1 !== layout.pointField);
  const keys = fields.map(({ name }, index) => `${index === 0 ? ']},"properties":{' : ','}${JSON.stringify(name)}:`);
  return {
    encoding: { geojson: { keys: [FEATURE, ',', ...keys] } },
    columns: [{ source: 'longitude', type: 'double' }, { source: 'latitude', type: 'double' }, ...fields.map(property)],
    limit: { ...TEXT_PART, rows: TEXT_PART.rows / 2 },
    start(file) {
      file.put(Buffer.from('{"type":"FeatureCollection","features":['));
      const start = file.position;
      return {
        // The first feature has no comma before it.
        append: (part) => file.append(part, file.position === start ? 1 : 0),
        finish() {
          file.put(Buffer.from('\n]}\n'));
          return file.finish();
        },
      };
    },
  };
};

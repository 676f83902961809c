import type { Recipe } from '../result.js';
import type { Field } from '../table/column.js';
import { EXTENSION_METADATA, isWkb } from '../table/geometry.js';
import { declaredCrs } from '../write/geo-metadata.js';

/** Gives the position's geometry the system that `--crs` named, and spells every system as GIS tools read it best. */
export function withPortableCrs<Given extends Pick<Field, 'name' | 'metadata'>>(
  fields: readonly Given[],
  { point, crs: given }: Recipe,
): Promise<Given[]> {
  return Promise.all(
    fields.map(async (field) => {
      if (!isWkb(field)) return field;
      const isPosition = field.name.toLowerCase() === String(point).toLowerCase();
      const crs = (isPosition ? given : undefined) ?? declaredCrs(field);
      if (typeof crs !== 'string' && typeof crs !== 'number') return field;
      const { portableCrs } = await import('../read/crs/declared.js');
      const metadata = new Map(field.metadata).set(EXTENSION_METADATA, JSON.stringify({ crs: portableCrs(crs) }));
      return { ...field, metadata };
    }),
  );
}

import { arrowFiles, type BodyFacts } from '../../write/arrow-file.js';
import { geoMetadata } from '../../write/geo-metadata.js';
import { labelFields, type OpenFormatter } from './format.js';
import { primaryGeometry } from './rows.js';

export const openArrowLabels: OpenFormatter<BodyFacts> = async (layout) => {
  const fields = labelFields(layout);
  const startArrow = await arrowFiles(fields, geoMetadata(fields, primaryGeometry(layout), 'arrow'));
  return {
    encoding: 'arrow',
    columns: fields.map(({ source }) => ({ source, type: 'stored' })),
    limit: { rows: 1 << 16, bytes: 6 << 20 },
    start(file) {
      const arrow = startArrow(file);
      return { append: (part) => arrow.append([{ ...part, facts: part.facts.encoded }]), finish: () => arrow.finish() };
    },
  };
};

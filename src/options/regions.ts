// What a job says of each cluster beyond its centre.
import { oneOf, output, path, type Unchecked } from './declare.js';

function lacksForRegions(given: Unchecked): string | false {
  if (given.columns !== undefined) return 'a position, and --columns clusters other columns';
  const mixed = given.with !== undefined || given.categories !== undefined;
  return mixed && given.regionShape !== 'hull' && '--region-shape hull: with --with or --categories, clusters overlap';
}

export const REGIONS = {
  regions: output(path, 'FILE.geojson', 'Write a polygon for each cluster.', {
    writes: true,
    spark: true,
    lacks: lacksForRegions,
  }),
  regionShape: output(
    oneOf('cell', 'hull'),
    'NAME',
    'cell: all ground that belongs to the centre. hull: the convex hull of its rows. Default cell.',
    {
      spark: true,
      lacks: ({ regions, regionShape, engine }) =>
        regions === undefined
          ? '--regions FILE.geojson'
          : regionShape === 'hull' && engine === 'spark' && 'cell on Spark: hull needs the local engine',
    },
  ),
};

// What a job says of each cluster beyond its centre.
import { isTexts, oneOf, output, path, type Unchecked, values } from './declare.js';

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

export const SUMMARY = {
  summarize: output(
    values<string | readonly string[]>('a list such as "count, sum(A), mean(B * C)"', isTexts, 'repeated'),
    'LIST',
    'Statistics of each cluster: count, sum, mean, min and max, as in "sum(A), mean(B * C)".',
    { spark: 'Write --labels and group them by cluster' },
  ),
};

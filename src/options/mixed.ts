// What is clustered beside a position or numeric columns.
import { columns, input, oneOf, onSpark, values } from './declare.js';

const share = values<number>(
  'a number from 0 to 1',
  (value) => typeof value === 'number' && value >= 0 && value <= 1,
  'number',
);

export const ATTRIBUTES = onSpark({
  with: input(columns, 'a,b', 'Cluster the position together with these numeric columns, each standardised.'),
  categories: input(columns, 'a,b', 'Cluster on these text columns too, or on them alone with --columns none.', {
    spark: 'Write each value as a column of 0 and 1',
  }),
});

export const GEO_WEIGHT = onSpark({
  geoWeight: input(share, 'G', "With --with or --categories: the position's share of the variance. Default 0.5."),
});

/** For the commands that fit nothing, but must know that a row of zeros is no use. */
export const ROW_DISTANCE = onSpark({
  distance: input(oneOf('cosine'), 'NAME', 'Treat --columns as unit vectors, as a fit with this distance does.'),
});

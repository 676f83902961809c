// How cells are read where the file alone cannot say.
import { input, type OptionsOf, oneOf, text } from './declare.js';

export const CELLS = {
  quote: input(text, 'CHAR', 'The quote character of delimited text, or none. Detected when left out.'),
  timeUnit: input(
    oneOf(
      's',
      'ms',
      'us',
      'ns',
      's-or-ms',
      'days',
      'excel',
      'packed',
      'yymmdd',
      'ordinal',
      'year',
      'jd',
      'mjd',
      'ticks',
      'filetime',
      'webkit',
    ),
    'NAME',
    'What a time that is a bare number counts. Detected when left out.',
  ),
  letterO: input(oneOf('west', 'east'), 'NAME', 'What O means after a longitude. Detected when left out.'),
};

export type TimeUnit = NonNullable<OptionsOf<typeof CELLS>['timeUnit']>;

// How centres are found.
import { fitting, isText, length, oneOf, onSpark, values, whole } from './declare.js';

export const MAX_K = 65_535;
export const START_METHODS = ['auto', 'kmeans++', 'random', 'farthest'] as const;

export function isStartMethod(init: unknown): boolean {
  return START_METHODS.some((method) => method === init);
}

export const START = onSpark({
  k: fitting(whole(1, MAX_K), 'N', 'The number of clusters. Needed unless a file of centres or a limit settles it.', {
    char: 'k',
  }),
  init: fitting(
    { ...values<string>(`${START_METHODS.join(', ')} or a file`, isText), choices: START_METHODS },
    'NAME|FILE',
    'The start. Default auto. FILE is a model or a CSV of centres.',
  ),
});

export const FIT = onSpark({
  distance: fitting(
    oneOf('great-circle', 'euclidean', 'chord', 'cosine'),
    'NAME',
    'Default: great-circle for positions, chord with --with, euclidean for --columns.',
  ),
  restarts: fitting(whole(1, 10_000), 'N', 'Start N times and keep the lowest cost.', {
    idle: ({ init = 'auto' }) => !isStartMethod(init) && '--init gives the centres to start from',
  }),
  maxIter: fitting(whole(0, 1_000_000_000), 'N', 'At most N centre updates over all rows. Default 300.'),
  tol: fitting(length, 'T', 'Stop at this movement, as in 0.001 or 50m. With 0, run until no row changes cluster.'),
  stop: fitting(oneOf('max', 'sum', 'mean', 'cost'), 'NAME', 'What --tol is held against. Default max.'),
});

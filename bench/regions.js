// What `--summarize` and `--regions` add to a whole run on a converted file.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { converted, generated } from './datasets.js';
import { FOLDER, figure, GEOCLUSTER, output, printTable, SCALE, times, verdict, wholeProcess } from './harness.js';

const ROWS = Math.round(1e7 * SCALE);
const MOST_RATIO = 1.5;

/** @param {string} input */
function summaries(input) {
  const model = join(FOLDER, 'regions-model.json');
  output([...GEOCLUSTER, 'kmeans', input, '-k', 20, '--model', model, '--quiet']);
  const runs = {
    'k = 6': ['kmeans', input, '-k', 6],
    'k = 100': ['kmeans', input, '-k', 100],
    predict: ['predict', model, input],
  };
  const rows = Object.entries(runs).flatMap(([name, args]) => {
    const command = [...GEOCLUSTER, ...args, '--quiet'];
    const plain = wholeProcess(command);
    return ['sum(MAXSIZE), mean(SEVPROB)', 'mean(MAXSIZE * SEVPROB)'].map((list) => {
      const seconds = wholeProcess([...command, '--summarize', list]);
      const ratio = seconds / plain;
      return [name, list, figure(plain), figure(seconds), `${times(ratio)} (${verdict('1.5x', ratio <= MOST_RATIO)})`];
    });
  });
  const heads = ['Run', '--summarize', 'Seconds without', 'Seconds with', 'Ratio'];
  printTable(`Summaries of ${ROWS.toLocaleString('en')} hail rows`, heads, rows);
}

/** @param {string} input */
function regions(input) {
  const path = join(FOLDER, 'regions.geojson');
  const rows = [20, 1000, 10_000].flatMap((k) => {
    // The centres matter little here, so the fit is cut short.
    const command = [...GEOCLUSTER, 'kmeans', input, '-k', k, '--init', 'random', '--max-iter', 3, '--json', '--quiet'];
    return ['cell', 'hull'].map((shape) => {
      const { run } = JSON.parse(output([...command, '--regions', path, '--region-shape', shape]));
      return [k, shape, figure(run.seconds.write), figure(statSync(path).size / 1e6)];
    });
  });
  printTable(`Regions of ${ROWS.toLocaleString('en')} world points`, ['k', 'Shape', 'Seconds to write', 'MB'], rows);
}

export async function run() {
  summaries(converted(generated('hail', ROWS, 'csv')));
  regions(converted(generated('world', ROWS, 'csv')));
}

// The default search against scikit-learn's default and bkmeans, by cost and by time.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, say } from '../bin/setup/programs.js';
import { generated, WIDE_COLUMNS } from './datasets.js';
import { figure, geocluster, peer, printTable, times, verdict } from './harness.js';

const K = 100;
const REAL = join(ROOT, '..', 'shared', 'data');

/** TSPLIB instances, with the costs that HG-means (Gribel and Vidal 2019) finds by default. */
const PLANAR = [
  { name: 'u1060', k: 50, cost: 2.55696e8 },
  { name: 'u1060', k: 100, cost: 9.74731e7 },
  { name: 'pcb3038', k: 50, cost: 9.83818e7 },
  { name: 'pcb3038', k: 100, cost: 4.79641e7 },
];

function planar() {
  const rows = PLANAR.flatMap(({ name, k, cost }) => {
    const input = join(REAL, 'planar', `${name}.csv`);
    if (!existsSync(input)) {
      say(`SKIPPED ${name}: put it at ${input} to run it.`);
      return [];
    }
    const { sse, run } = geocluster(['kmeans', input, '-k', k, '--columns', 'x,y'], 1);
    const rise = 100 * (sse / cost - 1);
    return [[name, k, figure(run.seconds.fit), `${rise.toFixed(2)}%`, verdict('0.1%', rise <= 0.1)]];
  });
  printTable('Planar instances', ['Data', 'k', 'Seconds', 'Cost above HG-means', 'Target'], rows);
}

function fewWideRows() {
  const input = generated('wide', 4000, 'arrow');
  const rows = [10, 50].map((k) => {
    const { sse, run } = geocluster(['kmeans', input, '-k', k, '--columns', WIDE_COLUMNS.join()]);
    const [fit] = peer({ peer: 'scikit-learn defaults', input, positions: false, ks: [k] }).fits;
    const ratio = fit.seconds / run.seconds.fit;
    const dearer = `${(100 * (fit.cost / sse - 1)).toFixed(2)}%`;
    return [k, figure(run.seconds.fit), figure(fit.seconds), times(ratio), verdict('1x', ratio >= 1), dearer];
  });
  const heads = ['k', 'Seconds', 'scikit-learn', 'As fast', 'Target', 'Its cost above geocluster'];
  printTable('4,000 rows of 13 columns, default settings', heads, rows);
}

export function run() {
  planar();
  fewWideRows();
  const works = [
    { name: '500,000 world points', input: generated('world', 5e5, 'csv'), positions: true },
    { name: 'DBpedia, 450,151 places', input: join(REAL, 'dbpedia', 'points.csv'), positions: true },
    { name: 'birch1, 100,000 rows', input: join(REAL, 'ground-truth', 'birch1.txt'), positions: false },
  ];
  const rows = works.flatMap(({ name, input, positions }) => {
    if (!existsSync(input)) {
      say(`SKIPPED ${name}: put it at ${input} to run it.`);
      return [];
    }
    const ours = geocluster(['kmeans', input, '-k', K, ...(positions ? [] : ['--columns', '1,2'])]);
    const seconds = ours.run.seconds.fit;
    const peers = ['scikit-learn defaults', 'bkmeans'].map((method) => {
      const { version, fits } = peer({ peer: method, input, positions, arcs: positions, ks: [K] });
      const ratio = fits[0].seconds / seconds;
      const dearer = `${(100 * (fits[0].cost / ours.sse - 1)).toFixed(2)}%`;
      const target = method === 'bkmeans' ? verdict('10x', ratio >= 10) : '';
      return ['', `${method} ${version}`, figure(fits[0].seconds), times(ratio), dearer, target];
    });
    return [[name, 'geocluster', figure(seconds), '1x', '', ''], ...peers];
  });
  printTable(`Default settings, k = ${K}`, ['Data', '', 'Seconds', 'Time', 'Cost above geocluster', 'Target'], rows);
}

// Default fits of a billion rows, each run once. It takes 26 GB of disk, so it runs only when named.
import { rmSync } from 'node:fs';
import { generated } from './datasets.js';
import { figure, GEOCLUSTER, geocluster, output, printTable, SCALE, WRITTEN } from './harness.js';

const ROWS = Math.round(1e8 * SCALE);
const COPIES = 10;

export function run() {
  const inputs = Array(COPIES).fill(generated('world', ROWS, 'arrow'));
  try {
    const made = JSON.parse(output([...GEOCLUSTER, 'convert', ...inputs, '-o', WRITTEN, '--json', '--quiet']));
    const fits = [6, 100].map((k) => [
      `k = ${k}`,
      figure(geocluster(['kmeans', WRITTEN, '-k', k], 1).run.seconds.total),
    ]);
    const title = `${made.rows.used.toLocaleString('en')} world points, ${figure(made.bytes / 1e9)} GB converted`;
    printTable(title, ['Work', 'Seconds'], [['`convert`', figure(made.run.seconds.total)], ...fits]);
  } finally {
    rmSync(WRITTEN, { force: true });
  }
}

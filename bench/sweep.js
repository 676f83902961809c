// `sweep -k 2..27`, scores included, against a loop of scikit-learn's default fits with no scores.
import { converted, generated, WIDE_COLUMNS } from './datasets.js';
import { figure, geocluster, peer, printTable, privateMemory, SCALE, times, verdict } from './harness.js';

const KS = Array.from({ length: 26 }, (_, at) => at + 2);

export async function run() {
  const works = [
    { name: 'rows of 13 columns', input: generated('wide', SCALE * 2e6, 'arrow'), positions: false, target: 5 },
    { name: 'world points', input: generated('world', SCALE * 1e7, 'csv'), positions: true, target: 30 },
  ];
  const rows = [];
  for (const { name, input, positions, target } of works) {
    const data = positions ? [converted(input)] : [input, '--columns', WIDE_COLUMNS.join()];
    const args = ['sweep', ...data, '-k', KS.join()];
    const ours = geocluster(args);
    /** @type {{ seconds: number, cost: number }[]} */
    const fits = peer({ peer: 'scikit-learn defaults', input, positions, arcs: positions, ks: KS, runs: 1 }).fits;
    const seconds = fits.reduce((sum, fit) => sum + fit.seconds, 0);
    const ratio = seconds / ours.run.seconds.fit;
    const excess = fits.map(({ cost }, at) => 100 * (ours.runs[at].sse / cost - 1));
    const worst = Math.max(...excess);
    const memory = (await privateMemory(args)) / (await privateMemory(['kmeans', ...data, '-k', Math.max(...KS)]));
    rows.push([
      ...[
        `${ours.runs[0].rows.used.toLocaleString('en')} ${name}`,
        figure(ours.run.seconds.fit),
        figure(seconds),
        `${times(ratio)} (${verdict(`${target}x`, ratio >= target)})`,
      ],
      `${Math.min(...excess).toFixed(2)}% to ${worst.toFixed(2)}% (${verdict('0.1%', worst <= 0.1)})`,
      `${times(memory)} (${verdict('1.5x', memory <= 1.5)})`,
    ]);
  }
  const heads = [
    'Data',
    'Seconds',
    'scikit-learn',
    'As fast',
    'Cost against scikit-learn, by k',
    "Memory over one fit's",
  ];
  printTable('Sweep of k from 2 to 27', heads, rows);
}

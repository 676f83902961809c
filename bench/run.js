// `npm run bench [-- SUITE...]` prints each suite's tables as Markdown. Nothing else should run meanwhile.
import { availableParallelism, cpus, totalmem } from 'node:os';
import { findOnPath, SetupError, whenRunDirectly } from '../bin/setup/programs.js';

const SUITES = [
  'fit',
  'defaults',
  'wide',
  'load',
  'write',
  'cores',
  'memory',
  'commands',
  'scaling',
  'quality',
  'sweep',
  'planning',
  'mixed',
  'wasm',
  'gis',
  'regions',
  'spark',
  'libraries',
];
const WHEN_NAMED = ['billion'];

await whenRunDirectly(import.meta.url, async (names) => {
  const known = [...SUITES, ...WHEN_NAMED];
  const unknown = names.find((name) => !known.includes(name));
  if (unknown) throw new SetupError(`There is no suite "${unknown}". Choose from ${known.join(', ')}.`);
  const chosen = names.length > 0 ? names : SUITES;
  if (
    ['commands', 'gis', 'regions', 'libraries'].some((name) => chosen.includes(name)) &&
    findOnPath('hyperfine').length === 0
  ) {
    throw new SetupError(
      'Timing whole commands needs hyperfine. Install it with apt, brew or `cargo install hyperfine`.',
    );
  }
  const memory = Math.round(totalmem() / 2 ** 30);
  console.log(`${availableParallelism()} cores of ${cpus()[0].model}, ${memory} GiB, Node ${process.versions.node}`);
  for (const name of chosen) await (await import(`./${name}.js`)).run();
});

// Compiles src/ to dist/. Each dynamic import becomes a chunk, so a run loads only what it uses.
import { cpSync, readdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { arrowParts } from './arrow-parts.js';
import { buildCommandScript } from './command-script.js';
import { lazyOclif } from './lazy-oclif.js';
import { buildPartsScript, parquetParts } from './parts-script.js';
import { packPlaces } from './places.js';
import { packReport } from './report.js';
import { compileScanner } from './scanner.js';
import { packSparkDriver } from './spark.js';
import { packZips } from './zips.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const workers = readdirSync(join(root, 'src'), { recursive: true, encoding: 'utf8' })
  .filter((path) => path.endsWith('.worker.ts'))
  .map((path) => ({ in: join('src', path), out: `workers/${basename(path, '.worker.ts')}` }));
const entries = [
  { in: 'src/index.ts', out: 'index' },
  { in: 'src/commands/index.ts', out: 'commands' },
];

rmSync(join(root, 'dist/chunks'), { recursive: true, force: true });
await build({
  absWorkingDir: root,
  entryPoints: [...entries, ...workers],
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  packages: 'external',
  plugins: [arrowParts, lazyOclif],
  platform: 'node',
  format: 'esm',
  target: 'node20',
  logLevel: 'warning',
});
await buildPartsScript([arrowParts]);
await compileScanner();
await packZips();
rmSync(join(root, 'dist/data/crs'), { recursive: true, force: true });
cpSync(join(root, 'src/read/crs/data'), join(root, 'dist/data/crs'), { recursive: true });
packSparkDriver();
await packPlaces();
await packReport();
await buildCommandScript([arrowParts, lazyOclif, parquetParts]);

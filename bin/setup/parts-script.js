// Builds what a worker of src/parts runs: every `NAME.task.ts` in one script, with V8's bytecode beside it. A run may
// start a hundred workers, and each would otherwise resolve and compile dozens of modules.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';
import { bundleScript } from './command-script.js';
import { ROOT } from './programs.js';

const FOLDER = join(ROOT, 'dist', 'parts');

const START = `const { existsSync, readFileSync } = require('node:fs');
const filename = require('node:path').join(__dirname, 'worker.js');
const bytecode = [filename, process.platform, process.arch, process.versions.v8, 'bytecode'].join('.');
const cachedData = existsSync(bytecode) ? readFileSync(bytecode) : undefined;
new (require('node:vm').Script)(readFileSync(filename, 'latin1'), { filename, cachedData }).runInThisContext()({
  url: require('node:url').pathToFileURL(filename).href,
  require,
  import: (id) => import(id),
});
`;

/** Without --no-lazy, only the outermost function would be compiled. @param {string} source */
function bytecodeOf(source) {
  setFlagsFromString('--no-lazy');
  const script = new Script(source, { filename: 'worker.js' });
  setFlagsFromString('--lazy');
  return script.createCachedData();
}

/** Its page decoders go into the script, so that no thread starts the ES module loader. @type {import('esbuild').Plugin} */
export const parquetParts = {
  name: 'parquet-parts',
  setup(build) {
    build.onResolve({ filter: /^hyparquet\// }, ({ path }) => ({ path: fileURLToPath(import.meta.resolve(path)) }));
  },
};

/** @param {import('esbuild').Plugin[]} plugins */
export async function buildPartsScript(plugins) {
  const tasks = readdirSync(join(ROOT, 'src'), { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith('.task.ts'))
    .map((path) => `'${basename(path, '.task.ts')}': () => import('./src/${path.replaceAll('\\', '/')}')`);
  const entry = `import { serve } from './src/parts/serve.ts'; serve({ ${tasks.join(', ')} });`;
  const text = await bundleScript(entry, [...plugins, parquetParts]);
  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER, { recursive: true });
  writeFileSync(join(FOLDER, 'start.cjs'), START);
  writeFileSync(join(FOLDER, 'worker.js'), text);
  const bytecode = ['worker.js', process.platform, process.arch, process.versions.v8, 'bytecode'].join('.');
  writeFileSync(join(FOLDER, bytecode), bytecodeOf(text));
  writeFileSync(
    join(FOLDER, 'HYPARQUET-LICENSE.txt'),
    readFileSync(join(ROOT, 'node_modules', 'hyparquet', 'LICENSE')),
  );
}

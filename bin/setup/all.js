// Takes a checkout from any state to a built one, skipping what is current.
// When the WASM module cannot be built it says so and goes on, unless given `--require-wasm`.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildAddon } from './addon.js';
import { installDependencies, runPackageProgram } from './dependencies.js';
import { ROOT, run, SetupError, say, whenRunDirectly } from './programs.js';
import { buildSparkKernel } from './spark.js';
import { unlessCurrent } from './stamps.js';
import { buildWasm } from './wasm.js';

function buildBundle() {
  const inputs = ['src', 'bin/setup'];
  const outputs = [
    'index.js',
    'command',
    'commands.js',
    'chunks',
    'workers',
    'parts',
    'data',
    'report',
    'spark/geocluster_spark',
  ].map((name) => `dist/${name}`);
  return unlessCurrent({ name: 'bundle', inputs, outputs }, () => {
    say('bundling the TypeScript and packing the data');
    run(process.execPath, ['bin/setup/bundle.js']);
  });
}

function buildDeclarations() {
  const inputs = ['src', 'tsconfig.json', 'tsconfig.types.json'];
  return unlessCurrent({ name: 'types', inputs, outputs: ['dist/types'] }, () => {
    say('writing the type declarations');
    rmSync(join(ROOT, 'dist', 'types'), { recursive: true, force: true });
    runPackageProgram('typescript', 'tsc', ['--project', 'tsconfig.types.json']);
  });
}

/** All that the command needs to run on the native backend. */
export async function buildCommand() {
  installDependencies();
  await buildAddon();
  await buildBundle();
}

export async function buildWasmIfPossible() {
  try {
    await buildWasm();
  } catch (error) {
    if (!(error instanceof SetupError)) throw error;
    say(`the WASM fallback was not built, so only the native backend will run. ${error.message}`);
  }
}

/** @param {string[]} flags */
export async function buildAll(flags) {
  await buildCommand();
  await buildDeclarations();
  await buildSparkKernel();
  await (flags.includes('--require-wasm') ? buildWasm() : buildWasmIfPossible());
}

await whenRunDirectly(import.meta.url, buildAll);

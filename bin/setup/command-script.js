// Builds the command as one script with V8's bytecode beside it, which bin/run.js loads. Resolving and compiling the
// same code as some forty ES modules takes longer than a small run. Its modules still run only when first imported.
import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { build } from 'esbuild';
import { ROOT } from './programs.js';

const FOLDER = join(ROOT, 'dist', 'command');

/** A script has no `import`, so Node's modules and packages come from the `host` that bin/run.js passes in. */
const SHIMS = {
  /** @param {string} id */
  builtin: (id) => `module.exports = host.require(${id});`,
  /** @param {string} id */
  package: (id) => `import ${JSON.stringify(`fetch:${id}`)}; export * from ${JSON.stringify(`fetched:${id}`)};
    export { default } from ${JSON.stringify(`fetched:${id}`)};`,
  /** @param {string} id */
  fetch: (id) => `packages[${id}] = await host.import(${id}); export {};`,
  /** @param {string} id */
  fetched: (id) => `module.exports = { ...packages[${id}], __esModule: true };`,
};

/** @type {import('esbuild').Plugin} */
const hostImports = {
  name: 'host-imports',
  setup(build) {
    build.onResolve({ filter: /^[^./]/ }, ({ path, kind }) => {
      if (kind === 'entry-point') return undefined;
      const [, namespace, id] = /^(fetch|fetched):"(.*)"$/.exec(path) ?? [];
      return namespace ? { namespace, path: id } : { namespace: isBuiltin(path) ? 'builtin' : 'package', path };
    });
    for (const [namespace, shim] of Object.entries(SHIMS)) {
      build.onLoad({ filter: /./, namespace }, ({ path }) => ({ contents: shim(JSON.stringify(path)) }));
    }
  },
};

/** The text of a script that is a function of `host`. @param {string} entry @param {import('esbuild').Plugin[]} plugins */
export async function bundleScript(entry, plugins) {
  const { outputFiles } = await build({
    absWorkingDir: ROOT,
    stdin: { contents: entry, resolveDir: ROOT },
    bundle: true,
    outdir: 'dist',
    write: false,
    // Names stay, for stack traces.
    minifyWhitespace: true,
    lineLimit: 200,
    plugins: [...plugins, hostImports],
    define: { 'import.meta.url': 'host.url' },
    banner: { js: "(async (host) => { 'use strict'; const packages = {};" },
    footer: { js: '})' },
    platform: 'node',
    format: 'esm',
    target: 'node20',
    logLevel: 'warning',
  });
  // In ASCII, the text is read as Latin-1 and not decoded at each start.
  return outputFiles[0].text.replace(
    /[^\0-\x7f]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** It runs the command, so the addon and the data must be built. @param {import('esbuild').Plugin[]} plugins */
export async function buildCommandScript(plugins) {
  const text = await bundleScript("import { main } from './src/commands/index.ts'; await main(host.argv);", plugins);
  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER, { recursive: true });
  const script = join(FOLDER, 'geocluster.js');
  writeFileSync(script, text);
  const bytecode = join(FOLDER, `${process.platform}-${process.arch}-${process.versions.v8}.bytecode`);
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('GEOCLUSTER_')));
  const warmUp = [join(ROOT, 'bin', 'setup', 'warm-up.js'), script, bytecode];
  execFileSync(process.execPath, warmUp, { env, stdio: ['ignore', 'ignore', 'inherit'] });
}

import { spawnSync } from 'node:child_process';
import { expect } from 'vitest';
import { RUN_JS } from './cli.js';

/** Runs the shell blocks of a section of the docs in `folder`, and returns what they print. */
export function runRecipe(section, folder) {
  const commands = [...section.matchAll(/```sh\n(.*?)```/gs)].map(([, block]) => block).join('');
  const script = `geocluster() { "$NODE" "$RUN_JS" "$@"; }\n${commands}`;
  const env = { ...process.env, NODE: process.execPath, RUN_JS };
  const { status, stdout, stderr } = spawnSync('sh', ['-ec', script], { cwd: folder, env, encoding: 'utf8' });
  expect(status, stderr).toBe(0);
  return stdout;
}

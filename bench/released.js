// The released build, as a peer. GEOCLUSTER_RELEASED names a folder where it is built already.
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ROOT, run, say } from '../bin/setup/programs.js';
import { FOLDER } from './harness.js';

const COMMIT = '3206dc1';

function checkOutAndBuild() {
  const folder = join(FOLDER, `released-${COMMIT}`);
  const finished = join(folder, 'finished');
  if (existsSync(finished)) return folder;
  say(`building ${COMMIT} in ${folder}`);
  rmSync(folder, { recursive: true, force: true });
  run('git', ['clone', '--quiet', '--no-checkout', ROOT, folder]);
  run('git', ['checkout', '--quiet', COMMIT], { cwd: folder });
  run('npm', ['ci', '--no-audit', '--no-fund'], { cwd: folder });
  run('npm', ['run', 'build'], { cwd: folder });
  writeFileSync(finished, '');
  return folder;
}

/** The command that runs it. */
export function released() {
  const given = process.env.GEOCLUSTER_RELEASED;
  return [process.execPath, join(given ? resolve(given) : checkOutAndBuild(), 'bin', 'run.js')];
}

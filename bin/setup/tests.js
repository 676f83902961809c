// `npm test` sets up and runs the quick suite, which needs only Node and Rust. `--all` goes on to the slow suites, and
// `--only-slow` leaves the quick one out. Other words go to vitest, such as a test file's name.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { buildAll, buildCommand } from './all.js';
import { runPackageProgram } from './dependencies.js';
import { ROOT, run, SetupError, say, whenRunDirectly } from './programs.js';

const CARGO_TEST = ['test', '--manifest-path', 'crates/Cargo.toml', '--locked', '--quiet'];
const FLAGS = ['--all', '--only-slow', '--require-wasm'];

/** vitest.config.js chooses the files. @param {'quick' | 'slow'} suite @param {string[]} args */
function vitest(suite, args) {
  process.env.GEOCLUSTER_SUITE = suite;
  runPackageProgram('vitest', 'vitest', ['run', ...args, ...(args.length > 0 ? ['--passWithNoTests'] : [])]);
}

/** The addon's optimiser uses one core, so the crates are tested meanwhile. A failure is run again, to show it. */
async function buildAndTestCrates() {
  const testing = spawn('cargo', CARGO_TEST, { cwd: ROOT, stdio: 'ignore' });
  const ended = once(testing, 'exit').catch(() => []);
  try {
    await buildCommand();
    const [status] = await ended;
    if (status === 0) return say('the Rust tests passed');
  } finally {
    testing.kill();
  }
  run('cargo', CARGO_TEST);
  throw new SetupError('The Rust tests failed once, and passed when run again.');
}

/** A suite whose Python environment could not be made says that it skipped. @param {string[]} flags */
async function setUpSlowSuites(flags) {
  const paths = readdirSync(join(ROOT, 'test'), { recursive: true, encoding: 'utf8' });
  // Python's packages are mostly download and the build is all processor, so they overlap.
  const installs = paths
    .filter((path) => basename(path) === 'requirements.txt')
    .map((path) => ['bin/setup/python.js', join('test', path)])
    .map((args) => once(spawn(process.execPath, args, { cwd: ROOT, stdio: ['ignore', 'ignore', 2] }), 'exit'));
  await buildAll(flags);
  await Promise.all(installs);
}

await whenRunDirectly(import.meta.url, async (words) => {
  const args = words.filter((word) => !FLAGS.includes(word));
  if (!words.includes('--only-slow')) {
    await (args.length > 0 ? buildCommand() : buildAndTestCrates());
    vitest('quick', args);
  }
  if (!words.includes('--all')) {
    return say(
      'left out: WASM, Spark, S3, the browser, the installs and other slow suites. `npm run test:all` adds them.',
    );
  }
  await setUpSlowSuites(words);
  vitest('slow', args);
});

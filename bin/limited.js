// Runs the command again where virtual memory is limited, as batch schedulers do. Node reserves 10 GB of addresses for
// each WebAssembly memory in place of checking bounds, and only a flag at its start turns that off.
const { readFileSync } = require('node:fs');

const FLAGS = ['--disable-wasm-trap-handler', '--wasm-max-mem-pages=8192'];
/** Enough for a hundred workers as Node starts by default. */
const AMPLE_BYTES = 2 ** 42;

function isLimited() {
  if (process.platform !== 'linux' || process.execArgv.includes(FLAGS[0])) return false;
  try {
    return Number(/^Max address space\s+(\d+)/m.exec(readFileSync('/proc/self/limits', 'latin1'))?.[1]) < AMPLE_BYTES;
  } catch {
    return false;
  }
}

/** True when another process has taken the command over. */
module.exports = function restartIfLimited() {
  if (!isLimited()) return false;
  // Each of glibc's arenas reserves 64 MB, and by default there are eight to a core.
  const env = { MALLOC_ARENA_MAX: '2', ...process.env };
  const args = [...process.execArgv, ...FLAGS, ...process.argv.slice(1)];
  // A shell passes <(...) as a numbered descriptor, which the command reaches through this process.
  const own = args.map((word) => word.replace(/^\/(dev|proc\/self)\/fd\/(?=\d\d|[3-9])/, `/proc/${process.pid}/fd/`));
  const child = require('node:child_process').spawn(process.execPath, own, { stdio: 'inherit', env });
  for (const signal of /** @type {const} */ (['SIGINT', 'SIGTERM', 'SIGHUP']))
    process.on(signal, () => child.kill(signal));
  child.on('exit', (status, signal) => {
    if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
    else process.exitCode = status ?? 1;
  });
  return true;
};

import { constants } from 'node:os';

/** How long work may take to unwind. After that the process exits, and exit handlers remove temporary files. */
const GRACE_MS = 500;
/** A Spark job gets longer, to tell its cluster that it is over. */
const CHILD_GRACE_MS = 20_000;

const ECHO_MS = 50;

let interruptedAt = Number.NEGATIVE_INFINITY;
let controller: AbortController | undefined;
let exitStatus: number | undefined;

function exitNow(signal: NodeJS.Signals, status: number): void {
  // `process.exit` waits for file operations, and one on a named pipe may never end. The signal itself does not wait.
  if (process.getActiveResourcesInfo().some((resource) => resource.startsWith('FSReq'))) {
    process.on('exit', () => process.removeAllListeners(signal).kill(process.pid, signal));
  }
  process.exit(status);
}

function exitAfterGrace(signal: NodeJS.Signals, status: number, waited = GRACE_MS): void {
  const isBusy = (): boolean => waited < CHILD_GRACE_MS && process.getActiveResourcesInfo().includes('ProcessWrap');
  setTimeout(
    () => (isBusy() ? exitAfterGrace(signal, status, waited + GRACE_MS) : exitNow(signal, status)),
    GRACE_MS,
  ).unref();
}

/** Fires on Ctrl-C, and when the process is told to end. A second Ctrl-C exits at once. */
export function interruptSignal(): AbortSignal {
  if (controller) return controller.signal;
  controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(name, () => {
      // Behind bin/limited.js, one Ctrl-C arrives twice: from the terminal, and passed on.
      if (performance.now() - interruptedAt < ECHO_MS) return;
      if (exitStatus) exitNow(name, exitStatus);
      interruptedAt = performance.now();
      exitStatus = 128 + constants.signals[name];
      process.exitCode = exitStatus;
      controller?.abort();
      exitAfterGrace(name, exitStatus);
    });
  }
  return controller.signal;
}

/** The status that a shell expects for the signal that came, if one did. */
export function interruptStatus(): number | undefined {
  return exitStatus;
}

// An estimate of a command's time on more cores than there are, on Linux. It is no measurement: it knows nothing of
// memory bandwidth or disks.
//
// The command is confined to one core. There its threads queue, and the length of that queue says how many cores they
// could use at that moment. CPU time spent while q threads are runnable would take 1/q of itself, but no stretch can
// end before its busiest thread does.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { GEOCLUSTER } from './harness.js';

/** The CPU seconds of a stretch. Within one, the scheduler has given every runnable thread its turn. */
const STRETCH = 0.25;

/** Each thread's CPU seconds, and how many are runnable. @param {number | undefined} pid */
function look(pid) {
  /** @type {Map<string, number>} */
  const clocks = new Map();
  let runnable = 0;
  const folder = `/proc/${pid}/task`;
  const orGone = (/** @type {() => void} */ read) => {
    try {
      read();
    } catch {
      // The thread or the process has just ended.
    }
  };
  orGone(() => {
    for (const thread of readdirSync(folder)) {
      orGone(() => {
        runnable += Number(/\) R [^)]*$/.test(readFileSync(`${folder}/${thread}/stat`, 'latin1')));
        clocks.set(thread, Number.parseInt(readFileSync(`${folder}/${thread}/schedstat`, 'latin1'), 10) / 1e9);
      });
    }
  });
  return { clocks, runnable };
}

/** @param {(string | number)[]} command @param {number} cores */
async function follow(command, cores) {
  const core = /Cpus_allowed_list:.*?(\d+)$/m.exec(readFileSync('/proc/self/status', 'latin1'))?.[1];
  const child = spawn('taskset', ['--cpu-list', core, ...command].map(String), {
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  await once(child, 'spawn');
  /** @type {Map<string, number>} */
  const latest = new Map();
  const totals = { cpu: 0, elapsed: 0 };
  let stretch = { from: new Map(latest), cpu: 0, divided: 0 };
  function endStretch() {
    const busiest = Math.max(0, ...Array.from(latest, ([thread, clock]) => clock - (stretch.from.get(thread) ?? 0)));
    totals.cpu += stretch.cpu;
    totals.elapsed += Math.max(stretch.divided, busiest);
    stretch = { from: new Map(latest), cpu: 0, divided: 0 };
  }
  while (child.exitCode === null && child.signalCode === null) {
    const { clocks, runnable } = look(child.pid);
    for (const [thread, clock] of clocks) {
      const used = clock - (latest.get(thread) ?? 0);
      latest.set(thread, clock);
      stretch.cpu += used;
      stretch.divided += used / Math.max(1, Math.min(cores, runnable));
    }
    if (stretch.cpu >= STRETCH) endStretch();
    await setTimeout(2);
  }
  if (child.exitCode !== 0) throw new Error(`${command.join(' ')} failed`);
  endStretch();
  return { ...totals, main: latest.get(String(child.pid)) ?? 0 };
}

/**
 * Seconds of CPU on one thread, on all threads together and on the main one, and the estimated seconds on `cores`.
 * Node's own start is left out of each. `before` runs ahead of both trials.
 * @param {(string | number)[]} args @param {number} cores @param {() => void} before
 */
export async function estimateCores(args, cores, before) {
  const { cpu: start } = await follow([process.execPath, '--eval', ''], 1);
  const on = (/** @type {number} */ threads) => {
    before();
    return follow([...GEOCLUSTER, ...args, '--quiet', '--threads', threads], threads);
  };
  const [one, many] = [await on(1), await on(cores)];
  return { one: one.cpu - start, all: many.cpu - start, main: many.main - start, estimate: many.elapsed - start };
}

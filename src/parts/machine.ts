// What this process may use of the machine: its CPU quota, memory and address space.
import { readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { posix } from 'node:path';

export type ReadText = (path: string) => string;

/** Empty where there is no such file. */
const readText: ReadText = (path) => {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return '';
  }
};

/** The folders of this process's group and those above it, since a quota on any of them binds. */
function groupFolders(mount: string[], path: string): string[] {
  const [root, top] = mount.slice(3, 5);
  // A container sees its own group at the top of the mount.
  const inside = posix.relative(root, path);
  const steps = inside.startsWith('..') ? [] : inside.split('/').filter(Boolean);
  return [top, ...steps.map((_, depth) => posix.join(top, ...steps.slice(0, depth + 1)))];
}

/** The CPUs' worth of time that cgroups allow, in version 1 or 2; Infinity when there is no quota. */
export function cpuQuota(read = readText): number {
  const mounts = read('/proc/self/mountinfo').split('\n');
  const quotas = read('/proc/self/cgroup')
    .split('\n')
    .flatMap((line) => {
      const [, controllers, path] = /^\d+:([^:]*):(.*)$/.exec(line) ?? [];
      const isUnified = controllers === '';
      if (!isUnified && !controllers?.split(',').includes('cpu')) return [];
      const mount = mounts.find((entry) => (isUnified ? / - cgroup2 / : / - cgroup .*[ ,]cpu(,|$)/).test(entry));
      return (mount ? groupFolders(mount.split(' '), path) : []).map((folder) => {
        const [quota, period] = isUnified
          ? read(`${folder}/cpu.max`).split(' ')
          : [read(`${folder}/cpu.cfs_quota_us`), read(`${folder}/cpu.cfs_period_us`)];
        return Number(quota) / Number(period);
      });
    });
  return Math.min(...quotas.filter((quota) => quota > 0));
}

/** The cores that this process may run on. Some releases of Node 22 misread a quota and report one. */
function allowedCores(read: ReadText): number {
  const list = /^Cpus_allowed_list:\s*(\S+)/m.exec(read('/proc/self/status'))?.[1];
  const reported = availableParallelism();
  if (reported > 1 || !list) return reported;
  const ranges = list.split(',').map((range) => range.split('-').map(Number));
  return ranges.reduce((sum, [first, last = first]) => sum + last - first + 1, 0);
}

export function defaultThreads(): number {
  if (process.platform !== 'linux') return availableParallelism();
  return Math.max(1, Math.min(allowedCores(readText), Math.ceil(cpuQuota())));
}

export const memoryLimit = (): number => Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);

/**
 * A thread's heap and stack, and up to three WebAssembly memories. Each has a guard region of 10 GB, unless Node runs
 * with the flags of bin/limited.js.
 */
const addressesPerThread = (): number =>
  (process.execArgv.includes('--disable-wasm-trap-handler') ? 1.75 : 31) * 2 ** 30;

/** How many workers fit under a limit on virtual memory. V8 aborts the process when one does not. */
export function workerLimit(): number {
  const limit = Number(
    /^Max address space\s+(\d+)/m.exec(readText('/proc/self/limits'))?.[1] ?? Number.POSITIVE_INFINITY,
  );
  return Math.max(0, Math.floor(limit / addressesPerThread()) - 2);
}

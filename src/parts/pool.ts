// The process's worker threads, which all jobs share. Parts wait in one queue, and go to the least busy worker.
import type { Worker } from 'node:worker_threads';
import { packagePath } from '../package-path.js';
import { errorOf, post, type Reply, type Request } from './messages.js';

export interface PoolJob {
  opening: Request & { kind: 'open' };
  movesParts: boolean;
  /** It uses the pool's first workers, up to this many. */
  width: number;
  /** Takes a part that no worker can, since none would start. */
  runHere(part: unknown): Promise<unknown>;
}

interface Order {
  job: PoolJob;
  part: unknown;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

interface Thread {
  worker: Worker;
  ready: boolean;
  orders: Order[];
  opened: Set<PoolJob>;
}

/** A worker has its next part in hand, so that it never waits for the main thread. */
export const PARTS_PER_WORKER = 2;
/** Workers outlast the last job for this long, since reading is soon followed by writing. */
const IDLE_MS = 3000;
/** Parts make few objects, and by default each worker would keep 48 MB for them and reserve 128 MB for code. */
const RESOURCE_LIMITS = { maxYoungGenerationSizeMb: 12, codeRangeSizeMb: 16 };

const jobs = new Set<PoolJob>();
let threads: Thread[] = [];
let queue: Order[] = [];
let cannotStart = false;
let idleTimer: NodeJS.Timeout | undefined;

export const runningWorkers = (): number => threads.length;

function send(thread: Thread, order: Order): void {
  const { job, part } = order;
  try {
    if (!thread.opened.has(job)) post(thread.worker, job.opening, false);
    thread.opened.add(job);
    post(thread.worker, { kind: 'run', job: job.opening.job, part }, job.movesParts);
    thread.orders.push(order);
  } catch (error) {
    order.reject(error);
  }
}

function leastBusy(width: number): Thread | undefined {
  let best: Thread | undefined;
  for (const thread of threads.slice(0, width)) {
    if (thread.ready && thread.orders.length < (best?.orders.length ?? PARTS_PER_WORKER)) best = thread;
  }
  return best;
}

function dispatch(): void {
  const full = new Set<PoolJob>();
  queue = queue.filter((order) => {
    const { job, part, resolve, reject } = order;
    if (full.has(job)) return true;
    const thread = leastBusy(job.width);
    if (thread) send(thread, order);
    else if (threads.length === 0) job.runHere(part).then(resolve, reject);
    else full.add(job);
    return full.has(job);
  });
  // Only a worker that something waits for keeps the process alive.
  for (const { worker, orders } of threads) worker[orders.length + queue.length > 0 ? 'ref' : 'unref']();
}

function receive(thread: Thread, reply: Reply): void {
  if (reply === 'ready') thread.ready = true;
  else if ('failure' in reply) thread.orders.shift()?.reject(errorOf(reply.failure));
  else thread.orders.shift()?.resolve(reply.result);
  dispatch();
}

function lose(thread: Thread, message: string): void {
  if (!threads.includes(thread)) return;
  threads = threads.filter((other) => other !== thread);
  cannotStart ||= !thread.ready;
  for (const { reject } of thread.orders.splice(0)) reject(errorOf({ message }));
  dispatch();
}

function startThread(): void {
  const { Worker } = process.getBuiltinModule('node:worker_threads');
  const options = { execArgv: [], resourceLimits: RESOURCE_LIMITS, trackUnmanagedFds: false };
  const worker = new Worker(packagePath('dist', 'parts', 'start.cjs'), options);
  const thread: Thread = { worker, ready: false, orders: [], opened: new Set() };
  threads.push(thread);
  worker.on('message', (reply) => receive(thread, reply));
  worker.on('error', (error) => lose(thread, error.message));
  worker.on('exit', () => lose(thread, 'it ended before its work was done'));
  worker.unref();
}

/** Says that no job is coming. The workers then end side by side, where at exit Node ends them one by one. */
export function releaseWorkers(): void {
  if (jobs.size === 0) stopThreads();
}

function stopThreads(): void {
  for (const { worker } of threads.splice(0)) void worker.terminate();
  cannotStart = false;
}

function stopWhenIdle(): void {
  clearTimeout(idleTimer);
  if (jobs.size === 0) idleTimer = setTimeout(stopThreads, IDLE_MS).unref();
}

/** Where the system refuses a worker, jobs make do with those there are. */
export function startWorkers(count: number): void {
  try {
    while (!cannotStart && threads.length < count) startThread();
  } catch {
    cannotStart = true;
  }
  stopWhenIdle();
}

export function join(job: PoolJob): void {
  jobs.add(job);
  startWorkers(job.width);
}

export function submit(job: PoolJob, part: unknown, urgent: boolean): Promise<unknown> {
  return new Promise((resolve, reject) => {
    queue[urgent ? 'unshift' : 'push']({ job, part, resolve, reject });
    dispatch();
  });
}

/** Fails the job's waiting parts with `reason`. Those under way run to their end. */
export function leave(job: PoolJob, reason: Error): void {
  if (!jobs.delete(job)) return;
  for (const order of queue) if (order.job === job) order.reject(reason);
  queue = queue.filter((order) => order.job !== job);
  for (const { worker, opened } of threads) {
    if (opened.delete(job)) post(worker, { kind: 'close', job: job.opening.job }, false);
  }
  dispatch();
  stopWhenIdle();
}

/** Ends the workers that hold only this job's parts in the middle of them, and fails those parts with `reason`. */
export function interrupt(job: PoolJob, reason: Error): void {
  const isOwn = (order: Order): boolean => order.job === job;
  for (const thread of threads) {
    for (const { reject } of thread.orders.filter(isOwn)) reject(reason);
    if (thread.orders.length === 0 || !thread.orders.every(isOwn)) continue;
    threads = threads.filter((other) => other !== thread);
    void thread.worker.terminate();
  }
  leave(job, reason);
  for (const other of jobs) join(other);
}

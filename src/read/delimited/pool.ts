// The threads that parse segments, shared by all readers. The calling thread takes whatever no worker has room for.
import type { Worker } from 'node:worker_threads';
import { workerPath } from '../../package-path.js';
import { type ParsedSegment, parseSegment, type SegmentJob } from './parse-segment.js';
import { scannerModule } from './scanner.js';
import type { Segment } from './segments.js';
import { dropSpare, takeSpare } from './spare-buffers.js';

export interface WorkerRequest {
  job: SegmentJob;
  spare: ArrayBuffer[];
}

export interface WorkerReply {
  /** Absent when the worker met an error. */
  parsed?: ParsedSegment;
  content: Segment['content'];
}

interface Task {
  job: SegmentJob;
  owner: object;
  resolve(parsed: ParsedSegment): void;
  reject(error: unknown): void;
}

interface Thread {
  worker: Worker;
  ready: boolean;
  tasks: Task[];
}

/** Enough that a worker does not run dry while the calling thread is busy with a segment of its own. */
export const TASKS_PER_WORKER = 3;
/** A worker takes as long to start as this much text takes to parse. */
const BYTES_PER_WORKER = 24 << 20;
/** Workers outlast a reader for this long, since the next file usually follows at once. */
const IDLE_MILLISECONDS = 100;

const queue: Task[] = [];
const threads = new Set<Thread>();
let readers = 0;
let expectedBytes = 0;
let scheduled = false;
let cannotStart = false;
let idleTimer: NodeJS.Timeout | undefined;

function runHere({ job, resolve, reject }: Task): void {
  try {
    resolve(parseSegment(job, takeSpare()));
  } catch (error) {
    reject(error);
  }
}

function feedWorkers(): void {
  for (let depth = 1; depth <= TASKS_PER_WORKER; depth++) {
    for (const { worker, ready, tasks } of threads) {
      const task = ready && tasks.length < depth ? queue.shift() : undefined;
      if (!task) continue;
      const { content } = task.job.segment;
      tasks.push(task);
      worker.ref();
      const spare = takeSpare();
      worker.postMessage(
        { job: task.job, spare },
        content instanceof Uint8Array ? [content.buffer as ArrayBuffer, ...spare] : spare,
      );
    }
  }
}

/** One segment for each turn of the event loop, so that replies, timers and signals get through. */
function schedule(): void {
  feedWorkers();
  if (scheduled || queue.length === 0) return;
  scheduled = true;
  setImmediate(() => {
    scheduled = false;
    const task = queue.shift();
    if (task) runHere(task);
    schedule();
  });
}

function receive(thread: Thread, reply: WorkerReply | 'ready'): void {
  thread.ready = true;
  const task = reply === 'ready' ? undefined : thread.tasks.shift();
  if (task && reply !== 'ready') {
    task.job.segment.content = reply.content;
    if (reply.parsed) task.resolve(reply.parsed);
    else runHere(task);
  }
  if (thread.tasks.length === 0) thread.worker.unref();
  schedule();
}

function startThread(): void {
  const { Worker } = process.getBuiltinModule('node:worker_threads');
  const worker = new Worker(workerPath('delimited'), { workerData: scannerModule(), execArgv: [] });
  const thread: Thread = { worker, ready: false, tasks: [] };
  threads.add(thread);
  worker.on('message', (reply) => receive(thread, reply));
  worker.on('error', (error) => {
    threads.delete(thread);
    cannotStart = true;
    // A range of a file can be read again here; bytes that had moved to the worker are gone.
    for (const task of thread.tasks.splice(0)) {
      if (task.job.segment.content instanceof Uint8Array) task.reject(error);
      else runHere(task);
    }
  });
  worker.unref();
}

function stopThreads(): void {
  for (const { worker } of threads) void worker.terminate();
  threads.clear();
  dropSpare();
  expectedBytes = 0;
}

export interface PoolSeat {
  /** Tells of text to come, which may be worth more workers. */
  expect(bytes: number): void;
  parse(job: SegmentJob): Promise<ParsedSegment>;
  /** How many segments this reader should keep under way. */
  lookahead(): number;
  /** Drops the reader's waiting segments. */
  leave(): void;
}

/** `maxThreads` counts the calling thread. */
export function joinPool(maxThreads: number): PoolSeat {
  const owner = {};
  if (readers++ === 0 && threads.size >= maxThreads) stopThreads();
  clearTimeout(idleTimer);
  return {
    expect(bytes) {
      expectedBytes += bytes;
      const wanted = Math.min(maxThreads - 1, Math.floor(expectedBytes / BYTES_PER_WORKER));
      try {
        while (!cannotStart && threads.size < wanted) startThread();
      } catch {
        cannotStart = true;
      }
    },
    parse: (job) =>
      new Promise((resolve, reject) => {
        queue.push({ job, owner, resolve, reject });
        schedule();
      }),
    lookahead: () => Math.max(2, Math.ceil((2 + (TASKS_PER_WORKER + 2) * threads.size) / readers)),
    leave() {
      queue.splice(0, queue.length, ...queue.filter((task) => task.owner !== owner));
      if (--readers === 0) idleTimer = setTimeout(stopThreads, IDLE_MILLISECONDS).unref();
    },
  };
}

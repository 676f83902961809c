// One task with its settings, run over many parts: by workers where the work pays for them, else on this thread.
import { setMaxListeners } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import type { RunContext } from '../context.js';
import type { Kernel } from '../engine/kernel.js';
import { InterruptedError, throwIfInterrupted } from '../errors.js';
import { memoryLimit, workerLimit } from './machine.js';
import {
  interrupt,
  join,
  leave,
  PARTS_PER_WORKER,
  type PoolJob,
  runningWorkers,
  startWorkers,
  submit,
} from './pool.js';
import type { PartRunner, Task } from './task.js';

export interface JobSize {
  /** About how long all the parts would take one thread. */
  seconds: number;
  /** About how much memory a part and its result take. */
  partBytes: number;
  /** True when another thread decompresses the parts. All else waits for it, so it keeps a core to itself. */
  unpacks?: boolean;
}

export interface JobOptions extends JobSize {
  kernel: Kernel;
  context: Pick<RunContext, 'threads' | 'signal'>;
}

/** A worker takes about this long to start and warm up, and a running one about this long to take up a job. */
const START_SECONDS = 0.06;
const JOIN_SECONDS = 0.01;
/** The memory of one job's parts under way. */
const BASE_BYTES = 256 << 20;
const BYTES_PER_THREAD = 8 << 20;
const SHARE_OF_MEMORY = 1 / 8;

let jobCount = 0;

/** Starts the workers that a coming job of at least `seconds` will pay for, so that they are ready when it is. */
export function expectJob(seconds: number, { threads }: JobOptions['context']): void {
  const count = Math.floor(Math.min(threads, seconds / START_SECONDS));
  if (count > 1) startWorkers(Math.min(count, workerLimit()));
}

export class Job<Settings, Part, Result> {
  readonly #pooled: PoolJob;
  readonly #mostParts: number;
  readonly #interrupt = (): void => interrupt(this.#pooled, new InterruptedError());
  readonly #running = new Set<Promise<unknown>>();
  #seconds = 0;
  #runner?: Promise<PartRunner<Part, Result>>;
  #previous: Promise<unknown> = Promise.resolve();
  #closed = false;

  constructor(
    private readonly task: Task<Settings, Part, Result>,
    private readonly settings: Settings,
    private readonly options: JobOptions,
  ) {
    const { kernel, context, partBytes, seconds } = options;
    const budget = Math.min(BASE_BYTES + context.threads * BYTES_PER_THREAD, memoryLimit() * SHARE_OF_MEMORY);
    this.#mostParts = Math.max(2, Math.floor(budget / Math.max(1, partBytes)));
    this.#pooled = {
      opening: { kind: 'open', job: jobCount++, task: task.name, settings, backend: kernel.backend },
      movesParts: task.movesParts === true,
      width: 0,
      runHere: (part) => this.#runHere(part as Part),
    };
    // Each file of a folder has a job of its own while it is opened.
    if (context.signal) setMaxListeners(0, context.signal);
    context.signal?.addEventListener('abort', this.#interrupt);
    this.expect(seconds);
  }

  /** The workers that take parts; 0 when this thread does. */
  get width(): number {
    return this.#pooled.width;
  }

  /** How many parts to keep under way, so that no worker idles while an earlier part is awaited. */
  get window(): number {
    return Math.min(this.#mostParts, Math.max(1, (PARTS_PER_WORKER + 2) * this.width));
  }

  /** Raises the estimate of the whole job to `seconds`, which may pay for more workers. */
  expect(seconds: number): void {
    this.#seconds = Math.max(this.#seconds, seconds);
    const warm = Math.min(runningWorkers(), this.#seconds / JOIN_SECONDS);
    const paid = process.env.GEOCLUSTER_WORKERS === 'always' ? Number.POSITIVE_INFINITY : this.#seconds / START_SECONDS;
    const { context, unpacks } = this.options;
    const wanted = Math.floor(Math.min(context.threads, this.#mostParts, Math.max(warm, paid)));
    const width = Math.min(wanted, context.threads - Number(unpacks === true));
    if (wanted < 2 || width <= this.width || this.#closed) return;
    this.#pooled.width = Math.min(width, workerLimit());
    if (this.width > 0) join(this.#pooled);
  }

  /** One part for each turn of the event loop, so that timers and signals get through. */
  #runHere(part: Part): Promise<Result> {
    const result = this.#previous.then(async () => {
      await setImmediate();
      throwIfInterrupted(this.options.context.signal);
      if (this.#closed) throw new InterruptedError();
      this.#runner ??= Promise.resolve(this.task.open(this.settings, this.options.kernel));
      return (await this.#runner).run(part);
    });
    this.#previous = result.catch(() => {});
    return result;
  }

  /** An `urgent` part goes before those that wait. A failure that nobody awaits is dropped. */
  run(part: Part, urgent = false): Promise<Result> {
    const isHere = this.width === 0 || this.#closed || this.options.context.signal?.aborted;
    const result = isHere ? this.#runHere(part) : (submit(this.#pooled, part, urgent) as Promise<Result>);
    const forget = (): boolean => this.#running.delete(settled);
    const settled: Promise<unknown> = result.then(forget, forget);
    this.#running.add(settled);
    return result;
  }

  /** Drops the waiting parts, and waits for those under way, so that none touches a file afterwards. */
  async close(): Promise<void> {
    if (this.#closed) return;
    this.#closed = true;
    leave(this.#pooled, new InterruptedError());
    await Promise.all(this.#running);
    this.options.context.signal?.removeEventListener('abort', this.#interrupt);
    await (await this.#runner?.catch(() => undefined))?.close?.();
  }
}

/** The results in the order of the parts, of which `window()` are under way at once. A failure waits its turn. */
export async function* inOrder<Part, Result>(
  parts: Iterable<Part> | AsyncIterable<Part>,
  run: (part: Part) => Promise<Result>,
  window: () => number,
): AsyncGenerator<Result> {
  const pending: Promise<Result>[] = [];
  let failure: { error: unknown } | undefined;
  async function* untilFailure(): AsyncGenerator<Part> {
    try {
      yield* parts;
    } catch (error) {
      failure = { error };
    }
  }
  for await (const part of untilFailure()) {
    pending.push(run(part));
    while (pending.length >= window()) yield await (pending.shift() as Promise<Result>);
  }
  while (pending.length > 0) yield await (pending.shift() as Promise<Result>);
  if (failure) throw failure.error;
}

/** A whole job: the results of `parts`, in their order. */
export async function* runParts<Settings, Part, Result>(
  task: Task<Settings, Part, Result>,
  settings: Settings,
  parts: Iterable<Part> | AsyncIterable<Part>,
  options: JobOptions,
): AsyncGenerator<Result> {
  const job = new Job(task, settings, options);
  try {
    yield* inOrder(
      parts,
      (part) => job.run(part),
      () => job.window,
    );
  } finally {
    await job.close();
  }
}

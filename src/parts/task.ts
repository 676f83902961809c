// A kind of work that any thread can do, a part at a time.
import type { Kernel } from '../engine/kernel.js';

export interface PartRunner<Part, Result> {
  /** A thread runs one part at a time. Keep each under a few tenths of a second, since an interrupt may wait for it. */
  run(part: Part): Result | Promise<Result>;
  close?(): void | Promise<void>;
}

/**
 * A file `NAME.task.ts` anywhere in src exports one as `task`, and the build puts it in the workers' script. Settings,
 * parts and results are plain data. The typed arrays in a result move to the calling thread, so a runner must not keep
 * them, unless they are shared memory or cover under half of their buffer, in which case they are copied.
 */
export interface Task<Settings, Part, Result> {
  /** The file's NAME. */
  name: string;
  /** True when the typed arrays in a part move too. Otherwise they are copied. */
  movesParts?: boolean;
  /** Runs once on each thread that gets a part of the job. */
  open(settings: Settings, kernel: Kernel): PartRunner<Part, Result> | Promise<PartRunner<Part, Result>>;
}

export type AnyTask = Task<unknown, unknown, unknown>;

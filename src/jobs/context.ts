import type { RunContext } from '../context.js';
import type { RunOptions } from '../options.js';
import { defaultThreads } from '../parts/machine.js';

export function createContext({ threads, signal, onProgress, onMessage }: RunOptions): RunContext {
  return {
    threads: threads ?? defaultThreads(),
    signal,
    progress: (event) => onProgress?.(event),
    notice: (text) => onMessage?.({ level: 'notice', text }),
    warn: (text) => onMessage?.({ level: 'warning', text }),
  };
}

// What the pool and its workers send each other.
import type { MessagePort, Worker } from 'node:worker_threads';
import { DataError, GeoclusterError, UsageError } from '../errors.js';
import type { Backend } from '../options.js';

export type Request =
  | { kind: 'open'; job: number; task: string; settings: unknown; backend: Backend }
  | { kind: 'run'; job: number; part: unknown }
  | { kind: 'close'; job: number };

export interface Failure {
  /** Absent when geocluster did not raise it on purpose. */
  code?: GeoclusterError['code'];
  message: string;
}

/** A worker says `ready` once, and then answers each `run` in order. */
export type Reply = 'ready' | { result: unknown } | { failure: Failure };

export function failureOf(error: unknown): Failure {
  if (error instanceof GeoclusterError) return { code: error.code, message: error.message };
  return { message: error instanceof Error ? error.message : String(error) };
}

export function errorOf({ code, message }: Failure): GeoclusterError {
  if (code) return code === 'USAGE' ? new UsageError(message) : new DataError(message);
  const cause = message.split('\n')[0].replace(/\.$/, '');
  return new DataError(`A worker thread failed (${cause}). Try again with fewer --threads.`);
}

type TypedArray = Uint8Array | Float64Array;

/** Cloning a view would copy all of its buffer, which may be a mapped file. */
function detachable(view: TypedArray, moved: Set<ArrayBufferLike>): TypedArray {
  if (view.buffer instanceof SharedArrayBuffer) return view;
  const isMost = view.byteLength > 0 && 2 * view.byteLength >= view.buffer.byteLength;
  const own = isMost ? view : Buffer.isBuffer(view) ? new Uint8Array(view) : view.slice();
  moved.add(own.buffer);
  return own;
}

function prepared(value: unknown, moved: Set<ArrayBufferLike>): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (ArrayBuffer.isView(value)) return detachable(value as TypedArray, moved);
  if (Array.isArray(value)) return value.map((item) => prepared(item, moved));
  if (Object.getPrototypeOf(value) !== Object.prototype) return value;
  const copy: Record<string, unknown> = {};
  for (const [key, member] of Object.entries(value)) copy[key] = prepared(member, moved);
  return copy;
}

/** With `move`, the buffers of the typed arrays in `message` change threads without a copy. */
export function post(port: MessagePort | Worker, message: Request | Reply, move: boolean): void {
  const moved = new Set<ArrayBuffer>();
  const sent = prepared(message, moved);
  try {
    port.postMessage(sent, move ? [...moved] : []);
  } catch (error) {
    // Node 21 and later refuse to move memory that an addon owns, where Node 20 copies it.
    if (!move || (error as Error).name !== 'DataCloneError') throw error;
    port.postMessage(sent);
  }
}

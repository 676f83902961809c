import { DataError, GeoclusterError } from '../../errors.js';

/** One file inside an archive. */
export interface Packed {
  name: string;
  size?: number;
  /** `whole` is false when only the first bytes are wanted. */
  chunks(onStored: (bytes: number) => void, whole: boolean): AsyncIterable<Uint8Array>;
}

export function damaged(name: string, kind: string, error: unknown): unknown {
  if (error instanceof GeoclusterError) return error;
  const { message } = error as Error;
  const fault = /unexpected (end|EOF)|truncated|not enough/i.test(message) ? 'is cut short' : `is damaged (${message})`;
  return new DataError(`${name}: the ${kind} archive ${fault}. Download or write it again.`, { cause: error });
}

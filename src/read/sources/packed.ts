import { DataError, GeoclusterError } from '../../errors.js';

/** One file inside an archive. */
export interface Packed {
  name: string;
  size?: number;
  chunks(onStored: (bytes: number) => void): AsyncIterable<Uint8Array>;
}

export function damaged(name: string, kind: string, error: unknown): unknown {
  if (error instanceof GeoclusterError) return error;
  const { message } = error as Error;
  const fault = /unexpected (end|EOF)|truncated|not enough/i.test(message) ? 'is cut short' : `is damaged (${message})`;
  return new DataError(`${name}: the ${kind} archive ${fault}. Download or write it again.`, { cause: error });
}

import { DataError, GeoclusterError } from '../../errors.js';

/** Bytes that contradict their format. Decoders throw it without knowing the file; `explainDamage` names the file. */
export class Damage extends Error {}

/** A valid file that uses something which is not read. The message completes "This file ...". */
export class Unsupported extends Error {
  constructor(
    feature: string,
    readonly remedy: string,
  ) {
    super(feature);
  }
}

export function check(holds: unknown, otherwise: string): asserts holds {
  if (!holds) throw new Damage(otherwise);
}

/** Whatever a decoder throws on bad bytes, as a sentence. `place` is the file, with the column or row where known. */
export function explainDamage(place: string, format: string, error: unknown): unknown {
  if (error instanceof GeoclusterError) return error;
  if (!(error instanceof Error)) return error;
  if ('syscall' in error) return new DataError(`Cannot read ${place}: ${error.message}.`, { cause: error });
  if (error instanceof Unsupported) {
    return new DataError(
      `${place}: this ${format} file ${error.message}, which geocluster does not read. ${error.remedy}`,
    );
  }
  const cause = error.message.replace(/\.$/, '');
  return new DataError(
    `${place}: this ${format} file is cut short or corrupt (${cause}). Copy, download or write it again.`,
    { cause: error },
  );
}

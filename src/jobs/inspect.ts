import { loadKernel } from '../engine/load.js';
import { checkOutputs } from '../files/target.js';
import type { Input } from '../input/dataset.js';
import { type Survey, surveyInput } from '../input/survey.js';
import type { InputOptions, RunOptions } from '../options.js';
import { checkInput, checkOptions } from './check-options.js';
import { createContext } from './context.js';
import { tryS3Outputs } from './s3-outputs.js';

const INSPECT_FORMAT = 1;

export interface InspectOptions extends RunOptions, Omit<InputOptions, 'keep'> {}

export interface InspectResult extends Survey {
  format: number;
  kind: 'inspect';
}

/** Reads the whole input, and tells what was detected, the row counts, the bounds and the first rows. */
export async function inspect(input: Input, given?: InspectOptions): Promise<InspectResult> {
  const options = checkOptions('inspect', given);
  checkInput(input);
  checkOutputs([{ flag: '--rejects', path: options.rejects }]);
  const context = createContext(options);
  await tryS3Outputs(options, context);
  const kernel = await loadKernel(options.backend, context);
  return { format: INSPECT_FORMAT, kind: 'inspect', ...(await surveyInput(input, options, kernel, context)) };
}

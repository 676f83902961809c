// The types that the layers take, derived from src/options. Options are the command-line flags in camelCase.
import type { OptionsOf } from './options/declare.js';
import type { FIT, START } from './options/fit.js';
import type { FRAME, INPUT } from './options/input.js';
import type { KEEP } from './options/output.js';
import type { SUMMARY } from './options/regions.js';
import type { RUN, SEED } from './options/run.js';

export type { ColumnRef } from './options/declare.js';

export interface RunOptions extends OptionsOf<typeof RUN> {}
export interface InputOptions
  extends OptionsOf<
    typeof INPUT & typeof FRAME & typeof SEED & typeof KEEP & typeof SUMMARY & Pick<typeof FIT, 'distance'>
  > {}
export interface FitOptions extends OptionsOf<typeof START & typeof FIT & typeof SEED> {}

export type Distance = NonNullable<FitOptions['distance']>;
export type ScaleMode = NonNullable<InputOptions['scale']>;
export type StopRule = NonNullable<FitOptions['stop']>;
export type Backend = Exclude<RunOptions['backend'], 'auto' | undefined>;

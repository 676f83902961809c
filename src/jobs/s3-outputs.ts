// A bucket that is missing or closed is found before the work, not after it.
import type { RunContext } from '../context.js';
import type { Declarations, Unchecked } from '../options/declare.js';
import { JOB_OPTIONS } from './options.js';

const isS3 = (path: unknown): path is string => typeof path === 'string' && /^s3:\/\//i.test(path);

function s3Outputs({ split, ...given }: Unchecked): string[] {
  const jobs: Declarations[] = Object.values(JOB_OPTIONS);
  const files = Object.keys(given).filter((name) => isS3(given[name]) && jobs.some((job) => job[name]?.writes));
  // Spark writes its labels through its own connector, with its own credentials.
  const ours = files.filter((name) => name !== 'labels' || given.engine !== 'spark');
  const inSplit = isS3(split) ? [`${split.replace(/\/$/, '')}/centers.csv`] : [];
  return [...ours.map((name) => String(given[name])), ...inSplit];
}

export async function tryS3Outputs(options: object, context: RunContext): Promise<void> {
  for (const url of s3Outputs(options as Unchecked)) {
    const { openS3Upload } = await import('../files/s3/upload.js');
    await (await openS3Upload(url, context)).rehearse();
  }
}

import { existsSync } from 'node:fs';
import { describe } from 'vitest';
import { packagePath } from '../../src/package-path.js';

const skipping = (howToEnable) => (title, body) => {
  process.stderr.write(`SKIPPED ${title}: ${howToEnable}\n`);
  describe.skip(title, body);
};

/** `describe`, or a visible skip that says how to enable the suite. With CI=true nothing skips. */
export function describeIf(available, howToEnable) {
  return available || process.env.CI === 'true' ? describe : skipping(howToEnable);
}

export const sharedPath = (...parts) => packagePath('..', 'shared', ...parts);

/** CI cannot install the outside data, so these suites skip there too. */
export const describeWithSharedData = existsSync(sharedPath('cases.json'))
  ? describe
  : skipping('put the shared folder (cases.json and data/) beside this checkout to run it.');

// Where this platform's addon may be. napi-rs names one for its C library too, and only the right one loads.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { packagePath } from '../package-path.js';

export const PLATFORM = `${process.platform}-${process.arch}`;

/** What to `require`, best first: addons inside this package, then the platform packages that a release lists. */
export function* addonPaths(): Generator<string> {
  const folder = packagePath('dist', 'native');
  for (const file of existsSync(folder) ? readdirSync(folder) : []) {
    if (file.startsWith(`geocluster.${PLATFORM}`) && file.endsWith('.node')) yield packagePath('dist', 'native', file);
  }
  const { name, optionalDependencies = {} } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));
  yield* Object.keys(optionalDependencies).filter((listed) => listed.startsWith(`${name}-${PLATFORM}`));
}

import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { existingPython } from '../../bin/setup/python.js';
import { packagePath } from '../../src/package-path.js';
import { describeIf } from '../support/requires.js';

const REQUIREMENTS = 'test/spark/requirements.txt';

/** GEOCLUSTER_TEST_PYTHON names the interpreter of another Spark, such as 3.5. */
export const PYTHON = process.env.GEOCLUSTER_TEST_PYTHON ?? existingPython(REQUIREMENTS);

const built = existsSync(packagePath('dist', 'spark', `geocluster-kernel.${process.platform}-${process.arch}.so`));
const HOW = `run \`npm run build\` and \`node bin/setup/python.js ${REQUIREMENTS}\``;

export const describeWithPython = describeIf(PYTHON && built, `${HOW}.`);
export const describeWithSpark = describeIf(
  PYTHON && built && spawnSync('java', ['-version']).status === 0,
  `install Java 17, then ${HOW}.`,
);

/** What a job gave and said, less what may differ between engines. */
export async function outcomeOf(job) {
  const messages = [];
  const onMessage = ({ text }) => messages.push(text.replace('List them with --rejects FILE, or stop', 'Stop'));
  const withoutRun = (key, value) => (key === 'run' ? undefined : value);
  const result = await job({ onMessage }).then(
    (found) => JSON.parse(JSON.stringify(found, withoutRun)),
    (error) => ({ error: error.message, code: error.code }),
  );
  return { result, messages: result.error ? [] : messages.filter((text) => !text.startsWith('Spark reads')).sort() };
}

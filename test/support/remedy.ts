import { kmeans } from '../../src/index.js';

const WORD = String.raw`(?:'[^']*'|"[^"]*"|\\'|[^\s'"])+?(?=[.,;]?(?:\s|$))`;
const FLAG = new RegExp(String.raw`--(no-header|header|drop-zero)\b|--([a-z-]+)[= ](?!and |or |--)(${WORD})`, 'g');

const unquoted = (word) => word.replace(/'([^']*)'|"([^"]*)"|\\(')/g, '$1$2$3');
const camelCase = (flag) => flag.replace(/-(.)/g, (_, letter) => letter.toUpperCase());

/** The options of each run of flags in a message, as a shell and the command would take them. */
export function remediesIn(message) {
  const remedies = [];
  let end = -2;
  for (const { index, 0: text, 1: bare, 2: flag, 3: value } of message.matchAll(FLAG)) {
    if (index !== end + 1) remedies.push({});
    end = index + text.length;
    const name = camelCase((bare ?? flag).replace(/^no-/, ''));
    remedies.at(-1)[name] = bare ? !bare.startsWith('no-') : unquoted(value);
  }
  return remedies;
}

/** One centre for a text, with all that was said. A failure's message is in `error`. */
export function runner({ write }) {
  let count = 0;
  return async (content, options = {}) => {
    const said = { notice: [], warning: [] };
    const onMessage = ({ level, text }) => said[level].push(text);
    const path = write(
      `input-${count++}`,
      typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content),
    );
    const result = await kmeans(path, { k: 1, threads: 1, onMessage, ...options }).catch(({ message }) => ({
      error: message,
    }));
    return {
      error: result.error,
      center: result.clusters?.[0].center,
      keys: result.groups?.map(({ key }) => key),
      used: result.rows?.used,
      notices: said.notice.join('\n'),
      warnings: said.warning.join('\n'),
    };
  };
}

export const lines = (count, lineOf) => Array.from({ length: count }, (_, row) => `${lineOf(row)}\n`).join('');

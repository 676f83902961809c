import type { ConvertResult } from '../jobs/convert.js';
import { byteSize, counted, printable } from '../text/format.js';
import { rowsText } from './clusters.js';

/** `next` is the command that clusters the file. */
export function describeConversion({ output, bytes, rows, fields, run }: ConvertResult, next: string): string {
  const size = `${counted(rows.used, 'row')}, ${counted(fields.length, 'column')}, ${byteSize(bytes)}`;
  const lines = [
    `Wrote ${output === '-' ? 'standard output' : printable(output)}: ${size}, in ${run.seconds.total.toFixed(2)} s.`,
  ];
  if (rows.used < rows.read) lines.push(`Rows: ${rowsText(rows)}.`);
  if (/\.\w+$/.test(output)) lines.push(`Cluster it with: ${printable(next)}`);
  return lines.join('\n');
}

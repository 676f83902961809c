import { commandLine } from '../jobs/command-line.js';
import type { ConvertOptions, ConvertResult } from '../jobs/convert.js';
import { JOB_OPTIONS } from '../jobs/options.js';
import * as shared from './flags.js';
import { JobCommand } from './job-command.js';

export class Convert extends JobCommand<ConvertOptions, ConvertResult> {
  static override summary = 'Parse once into an Arrow file that every later run memory-maps.';
  static override usage = 'convert INPUT... -o FILE.arrow [FLAGS]';
  static override args = { input: shared.inputArg };
  static override options = JOB_OPTIONS.convert;
  static override flags = shared.flagsFor(this.options);
  static override examples = shared.examples({
    'Convert a year of hail reports': 'convert hail-2016.csv -o hail.arrow',
    'Join part files, and keep two more columns of the severe reports': `convert "hail-*.csv.gz" -o severe.arrow --where "SEVPROB > 0" --keep ZTIME,MAXSIZE`,
  });

  protected async job(paths: string[], options: ConvertOptions): Promise<ConvertResult> {
    return (await import('../jobs/convert.js')).convert(paths, options);
  }

  protected async describe(result: ConvertResult): Promise<string> {
    const next = commandLine('kmeans', [result.output], { k: 6 });
    return (await import('../terminal/convert.js')).describeConversion(result, next);
  }
}

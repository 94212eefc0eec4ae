/** `paim import counts`: turning-movement counts to a scenario. */
import { statSync } from 'node:fs';
import { Option, type Command } from 'commander';
import { InputError } from '../runtime/errors.js';
import type { ReadOptions } from '../import/counts/count.js';
import type { DesignOptions } from '../import/counts/to-scenario.js';
import type { WindowOptions } from '../import/counts/window.js';

interface Options extends ReadOptions, WindowOptions, DesignOptions {
  readonly output?: string;
  readonly json?: boolean;
}

const MOST_WARNINGS = 10;

function isSameFile(a: string, b: string): boolean {
  try {
    const [first, second] = [statSync(a), statSync(b)];
    return first.isFile() && first.dev === second.dev && first.ino === second.ino;
  } catch {
    return false;
  }
}

async function importCounts(path: string, options: Options): Promise<void> {
  const { readCount } = await import('../import/counts/count.js');
  const { reportOf, summaryOf, warningsOf } = await import('../import/counts/report.js');
  const { designFor, scenarioFor } = await import('../import/counts/to-scenario.js');
  const { chooseWindow } = await import('../import/counts/window.js');
  const { atMost } = await import('../import/notes.js');
  const { saveScenario } = await import('../scenario/file.js');
  const { excerpt } = await import('../scenario/files/wording.js');
  const { inPlace } = await import('../scenario/validate.js');

  const { output, json } = options;
  if (output !== undefined && isSameFile(path, output))
    throw new InputError('-o would overwrite the count itself');
  const count = await readCount(path, options);
  const window = chooseWindow(count, options);
  const design = designFor(count, window, options);
  for (const warning of [...atMost(count.warnings, MOST_WARNINGS), ...warningsOf(design)])
    process.stderr.write(`paim: warning: ${warning}\n`);
  (json ? process.stderr : process.stdout).write(reportOf(count, window, design, options.directions));
  if (output !== undefined) {
    saveScenario(
      output,
      inPlace(path, () => scenarioFor(count, window, design)),
    );
    process.stderr.write(`Wrote ${excerpt(output, 1000)}. Run it with "paim simulate" or "paim compare".\n`);
  } else if (!json) process.stderr.write('Add -o FILE to write a scenario.\n');
  if (json) process.stdout.write(`${JSON.stringify(summaryOf(count))}\n`);
}

export function registerImportCounts(parent: Command): void {
  parent
    .command('counts')
    .description('make a scenario from turning-movement counts, and show how they were read')
    .argument(
      '<file>',
      'CSV or xlsx: Synchro UTDF, Miovision, GMNS, Toronto open data, or approaches over turns',
    )
    .option('-o, --output <scenario>', 'the scenario file to write')
    .option('--site <id>', 'the junction, by id or name, where the file holds several')
    .option(
      '--period <name>',
      'which count to take, where the file holds several, such as AM and PM (default: the busiest)',
      (value: string, earlier: string[] = []) => [...earlier, value],
    )
    .addOption(
      new Option(
        '--volumes <unit>',
        'whether numbers are vehicles in each interval, or hourly rates',
      ).choices(['counts', 'hourly']),
    )
    .option('--from <time>', 'start of the window: 07:30 or "2024-06-19 07:30" (default: the peak hour)')
    .option('--to <time>', 'end of the window (default: an hour after --from)')
    .addOption(new Option('--all', 'take the whole count as the window').conflicts(['from', 'to']))
    .option(
      '--lanes <lanes>',
      "an approach's lanes from the driver's left: NB=L,T,TR or NB=2; repeatable",
      (value: string, earlier: string[] = []) => [...earlier, value],
    )
    .option('--left-hand', 'traffic drives on the left')
    .addOption(
      new Option('--directions <meaning>', 'whether "north" is the arm or the direction of travel').choices([
        'arm',
        'travel',
      ]),
    )
    .addOption(
      new Option('--date-order <order>', 'how to read a date such as 01/02/2024').choices(['mdy', 'dmy']),
    )
    .option('--encoding <name>', 'code page of a file that is not Unicode (default: windows-1252)')
    .option('--json', 'print the totals as JSON, and the rest on stderr')
    .action(importCounts);
}

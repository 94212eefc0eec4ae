/** `paim import sumo`: one junction of a SUMO network, and its demand, as a scenario. */
import { statSync } from 'node:fs';
import { InvalidArgumentError, type Command } from 'commander';
import { InputError } from '../runtime/errors.js';
import { excerpt } from '../scenario/files/wording.js';
import { MAX_SEED } from '../scenario/limits.js';
import { parseTime } from '../import/sumo/element.js';
import { numberFrom } from './scenario-options.js';

interface Options {
  readonly output: string;
  readonly junction?: string;
  readonly begin?: number;
  readonly end?: number;
  readonly seed?: number;
}

function time(text: string): number {
  const timeS = parseTime(text) ?? -1;
  if (timeS >= 0) return timeS;
  throw new InvalidArgumentError('It must be a time in seconds, or H:M:S.');
}

function sameFile(a: string, b: string): boolean {
  const [first, second] = [a, b].map((path) => statSync(path, { throwIfNoEntry: false }));
  return first !== undefined && first.ino === second?.ino && first.dev === second.dev;
}

export function registerImportSumo(parent: Command): void {
  parent
    .command('sumo')
    .description('make a scenario from one junction of a SUMO network and the traffic that crosses it')
    .argument('<net>', 'a .net.xml, gzipped or not, or a .sumocfg')
    .argument('[routes...]', "route, additional and turn-ratio files (default: the configuration's)")
    .requiredOption('-o, --output <scenario>', 'the scenario file to write')
    .option(
      '--junction <id>',
      'a junction, its traffic light, or nodes to take as one: A,B (default: the only signalised junction)',
    )
    .option('--begin <time>', "keep departures from this time on SUMO's clock, in seconds or H:M:S", time)
    .option('--end <time>', 'keep departures before this time', time)
    .option(
      '--seed <n>',
      'seed of random flows and distributions (default: 1)',
      numberFrom(0, MAX_SEED, 'whole number'),
    )
    .action(async (net: string, routes: string[], { output, junction, begin, end, seed }: Options) => {
      const { importSumo } = await import('../import/sumo/import.js');
      const { saveScenario } = await import('../scenario/file.js');
      const { scenario, inputs, report, warnings } = await importSumo(net, routes, {
        junction,
        beginS: begin,
        endS: end,
        seed,
      });
      const read = [
        net,
        inputs.netPath,
        ...inputs.additionalPaths,
        ...inputs.routePaths,
        ...inputs.ratioPaths,
      ];
      // In `-o x.rou.xml`, the user forgot the scenario's name and the route file took its place.
      if (/\.(xml|xml\.gz|sumocfg)$/i.test(output) || read.some((path) => sameFile(path, output))) {
        throw new InputError(`${excerpt(output)} is a SUMO file's name; give -o a .json file to write`);
      }
      for (const warning of warnings) process.stderr.write(`paim: warning: ${warning}\n`);
      saveScenario(output, scenario);
      process.stdout.write(`${[...report, `Wrote ${excerpt(output, 400)}`].join('\n')}\n`);
    });
}

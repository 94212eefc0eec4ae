/** `paim sumo`: PAIM in charge of junctions inside SUMO. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import { DEFAULT_POLICY, POLICY_NAMES } from '../manager/policies/names.js';
import { addBrokerOptions } from './broker-options.js';
import { addNetworkOptions } from './network-options.js';
import { decisionsOption } from './output-options.js';
import { addDemandOptions, numberFrom, pedestriansOption } from './scenario-options.js';
import type { SumoFlags } from './sumo-run.js';

export function sumoJunctionOption(): Option {
  const description = "SUMO's ids of the junctions to manage, with commas (default: every signalised one)";
  return new Option('--junction <ids>', description).argParser((text) => {
    const ids = text
      .split(',')
      .map((id) => id.trim())
      .filter(Boolean);
    if (ids.length > 0) return ids;
    throw new InvalidArgumentError('It must name at least one junction.');
  });
}

export function addSensorOptions(command: Command): Command {
  return command
    .option(
      '--sensor-range <m>',
      'how far from the line drivers are detected (default: 150)',
      numberFrom(20, 245),
    )
    .option(
      '--sensor-latency <ms>',
      'the age of a detection, in steps of 100 (default: 200)',
      numberFrom(0, 1000),
    )
    .option(
      '--sensor-noise <m>',
      'the standard deviation of its position (default: 0.1)',
      numberFrom(0, 0.5),
    );
}

export function registerSumo(program: Command): void {
  const command = program
    .command('sumo')
    .description("run a SUMO model with PAIM in charge of its junctions, among SUMO's drivers")
    .usage('[options] [config] [-- SUMO_ARGS]')
    .argument('[config]', 'a .sumocfg, or a PAIM scenario (default: the reference junction)')
    .argument('[sumo-args...]', 'after --, options that go to SUMO unchanged')
    .addOption(sumoJunctionOption())
    .option(
      '--automated <share>',
      'the share of vehicles that are automated, from 0 to 1',
      numberFrom(0, 1),
      1,
    )
    .option('--policy <name>', `${POLICY_NAMES.join(', ')}, or your own file (default: ${DEFAULT_POLICY})`)
    .option('--exclusive', 'never let conflicting movements share the conflict zone')
    .option('--fail-safe', 'let each vehicle drive only as far as its authority, as on a real test bed')
    .addOption(
      new Option('--own-signals', "leave the junctions to SUMO's signals, to compare with").conflicts([
        'broker',
        'policy',
      ]),
    )
    .addOption(pedestriansOption('for a scenario: people an hour at each crossing'))
    .option('--gui', 'watch it in sumo-gui')
    .option(
      '--write <folder>',
      "write each junction's scenario, and a scenario's SUMO files, and run nothing",
    )
    .addOption(decisionsOption())
    .option('--trace <file>', 'write every position as CSV, from the centre of the first junction')
    .addOption(
      new Option('--record <file>', 'write every message, for `paim replay`').conflicts([
        'broker',
        'ownSignals',
      ]),
    )
    .option('--json', 'print the summary as JSON')
    .option('--movements', 'add crossings and delay by junction, movement and class to the JSON')
    .option('--broker <url>', 'run in real time, against managers on this broker');
  // The broker and the junction mean something else here, and have no default.
  const access = addBrokerOptions(command.createCommand()).options;
  for (const option of access) if (!['broker', 'junction'].includes(option.name())) command.addOption(option);
  addNetworkOptions(addSensorOptions(addDemandOptions(command))).action(
    async (first: string | undefined, rest: string[], flags: SumoFlags) => {
      const [path, sumoArgs] = first?.startsWith('-') ? [undefined, [first, ...rest]] : [first, rest];
      await (await import('./sumo-run.js')).runCommand(path, sumoArgs, flags);
    },
  );
}

import { basename } from 'node:path';
import { Option, type Command } from 'commander';
import { InputError } from '../runtime/errors.js';
import { printable } from '../runtime/printable.js';
import { addNetworkOptions, networkFromOptions } from './network-options.js';
import { addDemandOptions, numberFrom } from './scenario-options.js';
import { addStudyOptions, listOf, seedsFrom, studyOverrides } from './study-options.js';
import type { ShareFlags } from './sumo-compare.js';
import { addSensorOptions, sumoJunctionOption } from './sumo.js';

const SWEEP = [0.5, 0.75, 1, 1.25, 1.5, 1.75, 2, 2.5, 3];

interface CompareFlags extends Omit<ShareFlags, 'automated'> {
  readonly automated?: number[];
  readonly sweep?: boolean;
  readonly sweepFactors?: number[];
}

function isSumoModel(path = ''): boolean {
  return /\.(sumocfg|cfg|xml|gz)$/i.test(path);
}

function warn(message: string): void {
  process.stderr.write(`paim: warning: ${printable(message)}\n`);
}

async function run(
  first: string | undefined,
  rest: string[],
  flags: CompareFlags,
  command: Command,
): Promise<void> {
  const [path, sumoArgs] = first?.startsWith('-') ? [undefined, [first, ...rest]] : [first, rest];
  if (sumoArgs.length > 0 && !sumoArgs[0].startsWith('-'))
    throw new InputError('name one scenario or model; options for SUMO go after --, as in -- --end 600');
  const { automated = isSumoModel(path) ? [100] : undefined } = flags;
  const { junction, sensorRange, sensorLatency, sensorNoise } = flags;
  const [growth, ...further] = flags.growth;
  const sweep = [...further, ...(flags.sweepFactors ?? (flags.sweep ? SWEEP : []))];
  if (automated) {
    if (flags.sweep || flags.body || flags.failSafe)
      throw new InputError(
        '--sweep, --body and --fail-safe are not for runs in SUMO; give --growth a list of demands',
      );
    const named = command.getOptionValueSource('policies') === 'default' ? undefined : flags.policies;
    const { compareShares } = await import('./sumo-compare.js');
    return compareShares(path, { ...flags, automated, growth: [growth, ...sweep] }, sumoArgs, named);
  }
  if (sumoArgs.length > 0) throw new InputError('options after -- are for runs in SUMO; add --automated');
  if ((junction ?? sensorRange ?? sensorLatency ?? sensorNoise) !== undefined)
    throw new InputError('--junction and the sensor flags are for runs in SUMO; add --automated');
  const { readArrivals } = await import('../scenario/arrivals.js');
  const { loadScenario } = await import('../scenario/file.js');
  const { resolveSetup } = await import('../scenario/resolve.js');
  const { listedArrivals } = await import('../study/growth.js');
  const { policiesOf } = await import('../study/live/policies.js');
  const scenario = loadScenario(path, warn);
  const policies = await policiesOf(flags.policies);
  const arrivals =
    flags.arrivals === undefined ? undefined : await readArrivals(flags.arrivals, scenario, warn);
  const overrides = { arrivals, durationS: flags.duration, ...studyOverrides(flags) };
  const setup = resolveSetup(scenario, { ...overrides, flowVehPerHPerLane: flags.flow });

  const listed = listedArrivals(scenario, overrides);
  const late = listed?.filter(({ timeS }) => timeS > setup.durationS).length;
  if (late) warn(`--duration ${setup.durationS} leaves out ${late} later arrival(s)`);
  // Repeats of the same traffic would give intervals that claim a certainty which is not there.
  if (listed && (flags.seeds ?? 1) > 1) {
    warn('listed arrivals are the same for every seed, so each policy runs once');
  }

  const { conduct } = await import('../study/live/conduct.js');
  await conduct(
    {
      kind: 'compare',
      subject: scenario.name || (path === undefined ? 'the reference junction' : basename(path)),
      scenario,
      overrides,
      policies,
      flows: [flags.flow],
      platoonSizes: [flags.platoonSize ?? setup.platoonSize],
      seeds: seedsFrom(flags.seed ?? setup.seed, listed ? 1 : flags.seeds),
      growth,
      sweep,
      network: networkFromOptions(flags),
    },
    flags,
  );
}

export function registerCompare(program: Command): void {
  const command = program
    .command('compare')
    .description("run the policies on a scenario's traffic, and write a report")
    .usage('[options] [scenario] [-- SUMO_ARGS]')
    .argument('[scenario]', 'scenario file or .sumocfg (default: the reference junction)')
    .argument('[sumo-args...]', 'after --, options that go to SUMO');
  const factor = numberFrom(0.1, 10);
  addDemandOptions(command)
    .addOption(
      new Option('--growth <factors>', 'multiply the demand, as in 1.2 for a fifth more; a list tries each')
        .argParser(listOf(factor))
        .default([1], '1'),
    )
    .option('--sweep', 'also raise the growth step by step, until each policy saturates')
    .option('--sweep-factors <list>', `the steps of that sweep (default: ${SWEEP.join()})`, listOf(factor));
  const shares = new Option(
    '--automated <list>',
    'run in SUMO among human drivers, at these percentages of automated vehicles (default for a .sumocfg: 100)',
  ).argParser(listOf(numberFrom(0, 100)));
  addSensorOptions(command.addOption(shares).addOption(sumoJunctionOption()));
  addStudyOptions(addNetworkOptions(command)).action(run);
}

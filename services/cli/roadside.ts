/** `paim roadside`: the unit that shows the signals and reports people. */
import { Option, type Command } from 'commander';
import type { Junction } from '../../protocol/geometry/junction.js';
import { Topics } from '../../protocol/topics.js';
import { shutdownSignal } from '../runtime/shutdown.js';
import { MAX_DURATION_S, MAX_SEED } from '../scenario/limits.js';
import {
  accessFromOptions,
  addBrokerOptions,
  addServiceOptions,
  envOption,
  junctionIds,
  type BrokerOptions,
  type ServiceOptions,
} from './broker-options.js';
import { numberFrom, pedestriansOption, setupFromOptions, type DemandOptions } from './scenario-options.js';

interface Options extends BrokerOptions, ServiceOptions, DemandOptions {}

export function registerRoadside(program: Command): void {
  const command = program
    .command('roadside')
    .description('run the roadside unit: signals, push buttons and simulated people')
    .argument('[scenario]', "a scenario file, for its pedestrians; the crossings are always the manager's")
    .addOption(pedestriansOption("people an hour at each crossing (default: the scenario's)"))
    .addOption(
      envOption('--duration <s>', 'for how long people come').argParser(numberFrom(0.1, MAX_DURATION_S)),
    )
    .addOption(
      envOption('--seed <n>', "seed of every random draw (default: the scenario's, or 1)").argParser(
        numberFrom(0, MAX_SEED, 'whole number'),
      ),
    )
    // For the demo: people come for as long as vehicles do.
    .addOption(new Option('--arrivals <file>').hideHelp());
  addServiceOptions(addBrokerOptions(command, 'many')).action(runRoadside);
}

async function runRoadside(scenario: string | undefined, options: Options): Promise<void> {
  const signal = shutdownSignal();
  const broker = accessFromOptions(options);
  const setup = await setupFromOptions(scenario, options, { endless: true });
  const { LiveRoadside } = await import('../roadside/live/live-roadside.js');
  const { serveJunctions } = await import('../runtime/junction-group.js');
  const { createLog } = await import('../runtime/log.js');
  const { walkersOf } = await import('../scenario/walkers.js');
  const log = createLog('roadside', options.logLevel);
  const units = junctionIds(options.junction).map((id, i) => {
    const walkersOn = ({ crossings }: Junction): ReturnType<typeof walkersOf> => {
      const pedestriansPerH = new Map(
        crossings.map(({ id }) => [id, options.pedestrians ?? setup.pedestriansPerH?.get(id) ?? 0]),
      );
      const expected = [...(setup.pedestriansPerH?.values() ?? [])].some((perH) => perH > 0);
      if (expected && ![...pedestriansPerH.values()].some((perH) => perH > 0))
        log.warn(
          { junction: id },
          'the map lacks the crossings; give the manager the same scenario and --pedestrians',
        );
      return walkersOf({
        pedestriansPerH,
        durationS: setup.durationS,
        seed: (setup.seed + i) % (MAX_SEED + 1),
      });
    };
    return new LiveRoadside({ broker, topics: new Topics(id), log: log.child({ junction: id }), walkersOn });
  });
  await serveJunctions(units, { health: options, log, signal });
}

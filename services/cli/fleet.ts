/** `paim fleet`: many vehicle agents, from a scenario's demand. */
import { InvalidArgumentError, type Command } from 'commander';
import { Topics } from '../../protocol/topics.js';
import { RunError } from '../runtime/errors.js';
import { seededRandom } from '../runtime/random.js';
import { shutdownSignal } from '../runtime/shutdown.js';
import { MAX_SEED } from '../scenario/limits.js';
import type { Overrides } from '../scenario/resolve.js';
import type { Scenario } from '../scenario/schema.js';
import {
  accessFromOptions,
  addBrokerOptions,
  addServiceOptions,
  addSwitch,
  envOption,
  junctionIds,
  parseId,
  type BrokerOptions,
  type ServiceOptions,
} from './broker-options.js';
import { addDemandOptions, bodyOption, numberFrom, type DemandOptions } from './scenario-options.js';

/** A VIN of at most 64 characters must also hold a suffix to the id, the boot and a serial. */
const MAX_ID_LENGTH = 36;
/** With --duration the fleet is a run that must end; without, a service that waits for the others. */
const TIMED_WAIT_S = 20;

interface Options extends BrokerOptions, ServiceOptions, DemandOptions {
  readonly approach?: string;
  readonly id?: string;
  readonly processPerVehicle?: boolean;
  readonly wait?: number;
}

function parseFleetId(text: string): string {
  if (text.length > MAX_ID_LENGTH) throw new InvalidArgumentError(`Use at most ${MAX_ID_LENGTH} characters.`);
  return parseId(text);
}

/** The same after a restart, which is what lets the fleet declare its earlier vehicles gone. */
function defaultId(approach: string | undefined): string {
  if (approach === undefined) return 'fleet';
  const fits = /^[\w-]{1,30}$/.test(approach);
  return `fleet-${fits ? approach : seededRandom(0, approach)().toString(36).slice(2, 9)}`;
}

export function registerFleet(program: Command): void {
  const command = program
    .command('fleet')
    .description("run vehicles from a scenario's demand, each with its own connection")
    .argument('[scenario]', "a scenario file; the roads are always the manager's");
  addDemandOptions(command)
    .addOption(bodyOption("the scenario's, or the manager's"))
    .addOption(envOption('--approach <arm>', "run only this arm's vehicles"))
    .addOption(
      envOption('--id <id>', 'its name across restarts (default: fleet, or fleet-ARM)').argParser(
        parseFleetId,
      ),
    )
    .addOption(
      envOption(
        '--wait <s>',
        `how long to look for the broker and the manager (default: ${TIMED_WAIT_S} with --duration, else for ever)`,
      ).argParser(numberFrom(0.1, 86_400)),
    );
  addSwitch(command, '--process-per-vehicle', 'give each vehicle a process too');
  addServiceOptions(addBrokerOptions(command, 'many')).action(runFleet);
}

/** Checks the demand now, so that a fault in it shows without a broker. */
async function readDemand(
  path: string | undefined,
  options: Options,
): Promise<[Scenario, Overrides & { seed: number }]> {
  const scenario = (await import('../scenario/file.js')).loadScenario(path);
  const { flow, duration, platoonSize, seed, body } = options;
  const { readArrivals } = await import('../scenario/arrivals.js');
  const arrivals =
    options.arrivals === undefined ? undefined : await readArrivals(options.arrivals, scenario);
  const overrides = {
    flowVehPerHPerLane: flow,
    durationS: duration,
    endless: true,
    platoonSize,
    seed,
    arrivals,
    body,
  };
  const setup = (await import('../scenario/resolve.js')).resolveSetup(scenario, overrides);
  return [scenario, { ...overrides, seed: setup.seed }];
}

async function runFleet(path: string | undefined, options: Options): Promise<void> {
  const signal = shutdownSignal();
  const broker = accessFromOptions(options);
  const [scenario, overrides] = await readDemand(path, options);
  const { demandOn } = await import('../fleet/live/demand.js');
  const { LiveFleet } = await import('../fleet/live/live-fleet.js');
  const { createLog } = await import('../runtime/log.js');
  const { serveJunctions } = await import('../runtime/junction-group.js');
  const log = createLog('fleet', options.logLevel);
  const ids = junctionIds(options.junction);
  const fleets = ids.map((junctionId, i) => {
    // With one seed, every junction would get the same traffic.
    const own = { ...overrides, seed: (overrides.seed + i) % (MAX_SEED + 1) };
    return new LiveFleet({
      broker,
      topics: new Topics(junctionId),
      id: options.id ?? defaultId(options.approach),
      mayRename: options.id === undefined,
      processPerVehicle: options.processPerVehicle ?? false,
      batchesLanes: ids.length > 1,
      waitS: options.wait ?? (options.duration === undefined ? Infinity : TIMED_WAIT_S),
      log: log.child({ junction: junctionId }),
      demandOn: (junction) => demandOn(junction, scenario, own, options.approach),
    });
  });
  const tallies = await serveJunctions(fleets, { health: options, log, signal });
  const completed = tallies.reduce((sum, tally) => sum + tally.completed, 0);
  const failed = tallies.reduce((sum, tally) => sum + tally.failed, 0);
  console.log(`${completed} ${completed === 1 ? 'vehicle' : 'vehicles'} through`);
  if (failed > 0) throw new RunError(`${failed} did not end their trip; the log says why`);
}

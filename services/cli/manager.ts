/** `paim manager`: the intersection manager as a daemon. */
import { Option, type Command } from 'commander';
import { Topics } from '../../protocol/topics.js';
import { DEFAULT_POLICY, POLICY_NAMES } from '../manager/policies/names.js';
import { shutdownSignal } from '../runtime/shutdown.js';
import { MAX_FLOW_VEH_PER_H } from '../scenario/limits.js';
import {
  accessFromOptions,
  addBrokerOptions,
  addServiceOptions,
  addSwitch,
  envOption,
  junctionIds,
  type BrokerOptions,
  type ServiceOptions,
} from './broker-options.js';
import { checkDistinct, decisionsOption } from './output-options.js';
import {
  addBodyOptions,
  numberFrom,
  pedestriansOption,
  setupFromOptions,
  type DemandOptions,
} from './scenario-options.js';

interface Options extends BrokerOptions, ServiceOptions, DemandOptions {
  readonly stateDir?: string;
  readonly fresh?: boolean;
  readonly decisions?: string;
}

export function addPolicyOptions(command: Command): Command {
  const choices = `${POLICY_NAMES.join(', ')} or your own file (default: the scenario's, or ${DEFAULT_POLICY})`;
  command.addOption(envOption('--policy <name>', choices));
  command.addOption(decisionsOption().env('PAIM_DECISIONS'));
  return addSwitch(command, '--exclusive', 'keep conflicting movements out of the zone together');
}

export function registerManager(program: Command): void {
  const command = program
    .command('manager')
    .description('run the intersection manager')
    .argument('[scenario]', 'a scenario file (default: the reference junction)');
  addBodyOptions(addPolicyOptions(command))
    .addOption(envOption('--state-dir <dir>', 'keep reservations here, to grant at once after a restart'))
    .addOption(
      envOption(
        '--flow <veh/h/lane>',
        "the flow that the signals are timed for (default: the scenario's)",
      ).argParser(numberFrom(0, MAX_FLOW_VEH_PER_H)),
    )
    .addOption(pedestriansOption('above 0, a junction with no crossing gets one on every arm'))
    // For the demo, which passes its demand on so that `signal` is timed as in `simulate`.
    .addOption(new Option('--arrivals <file>').hideHelp())
    .addOption(new Option('--duration <s>').argParser(Number).hideHelp())
    // Skips the wait for unknown reservations, which is safe only on a broker started in the same breath.
    .addOption(new Option('--fresh').hideHelp());
  addServiceOptions(addBrokerOptions(command, 'many')).action(runManager);
}

async function runManager(scenario: string | undefined, options: Options): Promise<void> {
  const signal = shutdownSignal();
  const broker = accessFromOptions(options);
  const setup = await setupFromOptions(scenario, options, { endless: true });
  const { loadPolicy } = await import('../manager/live/load-policy.js');
  const choice = await loadPolicy(setup.policy, { realTime: true });
  const { Daemon } = await import('../manager/live/daemon.js');
  const { processMetrics } = await import('../manager/live/metrics.js');
  const { Junction } = await import('../../protocol/geometry/junction.js');
  const { serveJunctions } = await import('../runtime/junction-group.js');
  const { createLog } = await import('../runtime/log.js');
  const { stateDir, fresh } = options;
  const log = createLog('manager', options.logLevel);
  const { openDecisions } = await import('../manager/live/decision-file.js');
  checkDistinct(scenario, options.arrivals, options.decisions);
  const decisions =
    options.decisions === undefined ? undefined : openDecisions(options.decisions, !fresh, log);
  const shared = {
    broker,
    setup,
    junction: new Junction(setup.junction),
    choice,
    stateDir,
    fresh,
    decisions,
  };
  const daemons = junctionIds(options.junction).map(
    (id) => new Daemon({ ...shared, topics: new Topics(id), log: log.child({ junction: id }) }),
  );
  const registry = options.httpPort === undefined ? undefined : processMetrics();
  await serveJunctions(daemons, { health: options, registry, log, signal });
}

/** `paim vehicle`: one vehicle agent in its own process. */
import type { Command } from 'commander';
import type { BodyName } from '../../protocol/body.js';
import type { Turn } from '../../protocol/junction.js';
import { MAX_PLATOON_SIZE } from '../../protocol/limits.js';
import { RunError } from '../runtime/errors.js';
import { aborted, shutdownSignal } from '../runtime/shutdown.js';
import {
  addBrokerOptions,
  addLogOption,
  brokerFromOptions,
  envOption,
  parseId,
  type BrokerOptions,
} from './broker-options.js';
import { bodyOption, numberFrom } from './scenario-options.js';

/** Listed here because protocol/junction.ts loads zod, which every command would then wait for. */
const TURNS: Turn[] = ['left', 'straight', 'right', 'uturn'];

interface Options extends BrokerOptions {
  readonly approach: string;
  readonly turn: Turn;
  readonly exit?: string;
  readonly class: string;
  readonly body?: BodyName;
  readonly vin?: string;
  readonly platoonSize: number;
  readonly wait: number;
  readonly logLevel: string;
}

export function registerVehicle(program: Command): void {
  const command = program
    .command('vehicle')
    .description('drive one vehicle through the junction')
    .addOption(envOption('--approach <arm>', 'the arm that it comes from').makeOptionMandatory())
    .addOption(envOption('--turn <turn>', 'which way it goes').choices(TURNS).makeOptionMandatory())
    .addOption(envOption('--exit <arm>', 'the arm that it leaves by, where the turn does not say'))
    .addOption(envOption('--class <name>', 'a vehicle class that the junction admits').default('car'))
    .addOption(bodyOption("the manager's"))
    .addOption(
      envOption('--vin <vin>', 'its identity (default: the user name, or random)').argParser(parseId),
    )
    .addOption(
      envOption('--platoon-size <n>', 'the largest platoon that it leads or joins')
        .default(5)
        .argParser(numberFrom(1, MAX_PLATOON_SIZE, 'whole number')),
    )
    .addOption(
      envOption('--wait <s>', 'how long to look for the broker and the manager')
        .default(8)
        .argParser(numberFrom(0.1, 86_400)),
    );
  addLogOption(addBrokerOptions(command)).action(runVehicle);
}

async function runVehicle(options: Options): Promise<void> {
  const signal = shutdownSignal();
  const { broker } = brokerFromOptions(options);
  const { createLog } = await import('../runtime/log.js');
  const { VehicleClient } = await import('../vehicle/live/client.js');
  const { eventLogger } = await import('../vehicle/live/event-log.js');
  const log = createLog('vehicle', options.logLevel);
  const { body: declared, ...wish } = options;
  const settings = { ...wish, broker, declared, vehicleClass: options.class, waitS: options.wait };
  const client = new VehicleClient({ ...settings, log, onEvent: eventLogger(log) });
  void aborted(signal).then(() => client.leave());
  const trip = await client.drive();
  if (trip.completed) console.log(`${client.vin} is through, with a delay of ${trip.delayS.toFixed(1)} s`);
  else if (trip.keptOut) throw new RunError(`${client.vin} ${trip.keptOut}`);
}

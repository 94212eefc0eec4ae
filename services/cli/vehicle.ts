/** `paim vehicle`: one vehicle agent in its own process, with a simulated body or one in the parent process. */
import { InvalidArgumentError, type Command } from 'commander';
import type { BodyDeclaration } from '../../protocol/body.js';
import type { Turn } from '../../protocol/junction.js';
import { MAX_PLATOON_SIZE, MAX_SCALE } from '../../protocol/limits.js';
import { InputError, RunError } from '../runtime/errors.js';
import { aborted, shutdownSignal } from '../runtime/shutdown.js';
import type { Placement } from '../vehicle/body/scale.js';
import {
  addBrokerOptions,
  addLogOption,
  addSwitch,
  brokerFromOptions,
  envOption,
  parseId,
  type BrokerOptions,
} from './broker-options.js';
import { bodyOption, numberFrom } from './scenario-options.js';

/** Listed here because protocol/junction.ts loads zod, which every command would then wait for. */
const TURNS = ['left', 'straight', 'right', 'uturn', 'random'] as const;
const LINK_ONLY = ['scale', 'placement', 'bodyLog', 'stay'] as const;

interface Options extends BrokerOptions {
  readonly approach?: string;
  readonly turn?: (Turn | 'random')[];
  readonly exit?: string;
  readonly laps?: number;
  readonly park?: boolean;
  readonly class: string;
  readonly body?: BodyDeclaration;
  readonly declared?: BodyDeclaration;
  readonly vin?: string;
  readonly platoonSize: number;
  readonly wait: number;
  readonly link?: boolean;
  readonly stay?: boolean;
  readonly scale?: number;
  readonly placement?: Placement;
  readonly bodyLog?: string;
  readonly logLevel: string;
}

function parseTurns(text: string): (Turn | 'random')[] {
  return text.split(',').map((word) => {
    const turn = TURNS.find((known) => known === word.trim());
    if (turn) return turn;
    throw new InvalidArgumentError(`Allowed choices are ${TURNS.join(', ')}.`);
  });
}

function parseLaps(text: string): number {
  return text === 'endless' ? Infinity : numberFrom(1, 1e9, 'whole number')(text);
}

/** The client checks what the object holds. */
function parseObject(text: string): unknown {
  try {
    return text.trimStart().startsWith('{') ? JSON.parse(text) : text;
  } catch {
    throw new InvalidArgumentError('It is not valid JSON.');
  }
}

export function registerVehicle(program: Command): void {
  const command = program
    .command('vehicle')
    .description('drive one vehicle through the junction')
    .addOption(
      envOption('--approach <arm>', 'the arm that it comes from (with --link, default: where it stands)'),
    )
    .addOption(
      envOption('--turn <turn>', `${TURNS.join(', ')}; or one for each lap, with commas`).argParser(
        parseTurns,
      ),
    )
    .addOption(envOption('--exit <arm>', 'the arm that it leaves by, where the turn does not say'))
    .addOption(
      envOption('--laps <n>', 'how many trips to make by the return roads, or "endless"').argParser(
        parseLaps,
      ),
    )
    .addOption(envOption('--class <name>', 'a vehicle class that the junction admits').default('car'))
    .addOption(bodyOption("the manager's"))
    .addOption(
      envOption('--declared <json>', "the body's figures, in place of --body")
        .argParser(parseObject)
        .conflicts('body'),
    )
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
  addSwitch(command, '--link', 'drive a body in the parent process, by lines of JSON on stdin and stdout')
    .option('--park', 'with --link: end at rest on the exit lane, and stay an obstacle there')
    .option('--no-park', 'with --link: tell others that it is gone as it passes the end of its last lane')
    .option('--stay', 'with --link: drive when called to, and exit only when stopped')
    .option(
      '--scale <n>',
      "with --link: 10 for a 1:10 model (default: the scenario's)",
      numberFrom(1, MAX_SCALE),
    )
    .option(
      '--placement <json>',
      'with --link: {"xM", "yM", "rotationRad"} of the junction in the lab',
      parseObject,
    )
    .option('--body-log <file>', 'with --link: add every reading and command to this file');
  addLogOption(addBrokerOptions(command)).action(runVehicle);
}

function checkFlags(options: Options): void {
  if (options.link) return;
  const missing = (['approach', 'turn'] as const).find((name) => options[name] === undefined);
  if (missing) throw new InputError(`required option '--${missing}' not specified`);
  const misplaced = LINK_ONLY.find((name) => options[name] !== undefined) ?? (options.park && 'park');
  if (misplaced) throw new InputError(`--${misplaced.replace('L', '-l')} needs --link`);
}

async function runVehicle(options: Options): Promise<void> {
  const signal = shutdownSignal();
  checkFlags(options);
  const { broker } = brokerFromOptions(options);
  const { createLog } = await import('../runtime/log.js');
  const { eventLogger } = await import('../vehicle/live/event-log.js');
  const log = createLog('vehicle', options.logLevel);
  const { body, declared = body, class: vehicleClass, wait: waitS, ...rest } = options;
  const settings = { ...rest, broker, declared, vehicleClass, waitS, log, onEvent: eventLogger(log) };
  if (options.link) {
    const { LinkedVehicle } = await import('../vehicle/live/linked-vehicle.js');
    const vehicle = new LinkedVehicle(settings, options.stay ?? false);
    const trip = await vehicle.serve(signal);
    if (trip?.completed === false && trip.keptOut) throw new RunError(`${vehicle.vin} ${trip.keptOut}`);
    return;
  }
  const { VehicleClient } = await import('../vehicle/live/client.js');
  const client: InstanceType<typeof VehicleClient> = new VehicleClient({
    ...settings,
    onTrip(trip) {
      if (trip.completed)
        console.log(`${client.vin} is through, with a delay of ${trip.delayS.toFixed(1)} s`);
    },
  });
  void aborted(signal).then(() => client.stop());
  const trip = await client.drive();
  if (!trip.completed && trip.keptOut) throw new RunError(`${client.vin} ${trip.keptOut}`);
}

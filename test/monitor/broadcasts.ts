/** Made-up broadcasts of vehicles that drive exactly as a test tells them to. */
import { Junction } from '../../protocol/geometry/junction.js';
import type { Message, MessageOf, State } from '../../protocol/messages.js';
import { Topics } from '../../protocol/topics.js';
import { referenceJunction } from '../../services/scenario/layout/reference.js';

export const junction = new Junction(referenceJunction());
export const topics = new Topics('main');
/** The manager's clock at the start of a test. */
export const EPOCH_S = 1_800_000_000;

export interface Delivery {
  atS: number;
  message: Message;
}

function header(sender: string, timeS: number, boot = 1) {
  return { sender, boot, seq: Math.round(timeS * 1000), timeS: EPOCH_S + timeS };
}

export function courseOf(movementId: string) {
  return junction.course(movementId, 'car')!;
}

export function stateAt(
  vin: string,
  movementId: string,
  timeS: number,
  positionM: number,
  speedMps: number,
  more: Partial<State> = {},
): State {
  const { x, y, heading } = courseOf(movementId).bodyAt(positionM);
  return {
    type: 'state',
    ...header(vin, timeS),
    name: '',
    movementId,
    vehicleClass: 'car',
    phase: 'approaching',
    xM: x,
    yM: y,
    headingRad: Math.atan2(Math.sin(heading), Math.cos(heading)),
    speedMps,
    accelerationMps2: 0,
    positionM,
    lengthM: 4.5,
    widthM: 1.8,
    wantedAtS: EPOCH_S,
    ticket: 1,
    predecessorVin: '',
    leaderVin: vin,
    followers: [],
    reservationId: 0,
    committed: false,
    declinedId: 0,
    clockErrorS: 0,
    ...more,
  };
}

function beats(fromS: number, toS: number, everyS = 0.1) {
  return Array.from({ length: Math.floor((toS - fromS) / everyS + 1e-6) + 1 }, (_, i) => fromS + i * everyS);
}

export function onTime(message: Message): Delivery {
  return { atS: message.timeS - EPOCH_S, message };
}

/** The fastest trip, entering at `enterS` after wanting to since `lateS` earlier. Its last State is `left`. */
export function drive(vin: string, movementId: string, enterS: number, lateS = 0, more: Partial<State> = {}) {
  const { fastest, route } = courseOf(movementId);
  return beats(0, fastest.last.timeS + 0.0999).map((timeS) => {
    const positionM = fastest.positionAt(timeS);
    const phase = positionM >= route.endM ? 'left' : 'approaching';
    const wantedAtS = EPOCH_S + enterS - lateS;
    return onTime(
      stateAt(vin, movementId, enterS + timeS, positionM, fastest.speedAt(timeS), {
        phase,
        wantedAtS,
        ...more,
      }),
    );
  });
}

export function stand(
  vin: string,
  movementId: string,
  positionM: number,
  toS: number,
  more: Partial<State> = {},
) {
  return beats(0.03, toS).map((timeS) => onTime(stateAt(vin, movementId, timeS, positionM, 0, more)));
}

export function status(timeS: number, more: Partial<MessageOf<'status'>> = {}): MessageOf<'status'> {
  return {
    type: 'status',
    ...header('manager', timeS),
    policy: 'fcfs',
    policies: ['fcfs', 'stop'],
    policyFault: '',
    held: false,
    exclusive: false,
    recoveringS: 0,
    queues: [],
    reservations: [],
    unheard: [],
    stranded: [],
    ...more,
  };
}

export function roster(fleetId: string, timeS: number, boot: number, issued: number, vins: string[]) {
  const vehicles = vins.map((vin) => ({ vin, laneId: 'north-in-1', onRoad: true }));
  return onTime({
    type: 'roster',
    ...header(fleetId, timeS, boot),
    issued,
    vehicles,
    backlog: 0,
    demandScale: 1,
  });
}

/** A manager's map, heartbeats and statuses. */
export function manager(toS: number, statusAt: (timeS: number) => Partial<MessageOf<'status'>> = () => ({})) {
  return [
    onTime({ type: 'map', ...header('manager', 0), junction: junction.spec }),
    ...beats(0, toS).map((timeS) =>
      onTime({ type: 'heartbeat', ...header('manager', timeS), role: 'active' }),
    ),
    ...beats(0, toS, 0.5).map((timeS) => onTime(status(timeS, statusAt(timeS)))),
  ];
}

export function topicOf(message: Message) {
  if (message.type === 'state') return topics.state(message.sender);
  if (message.type === 'roster') return topics.roster(message.sender);
  if ('recipient' in message) return topics.down(message.recipient);
  const shared: Record<string, string> = { ...topics } as never;
  return shared[message.type] ?? topics.up(message.sender);
}

export function inOrder(...deliveries: Delivery[][]) {
  return deliveries.flat().sort((a, b) => a.atS - b.atS);
}

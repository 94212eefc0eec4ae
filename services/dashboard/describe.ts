/** Each message in a few words, for the inspector and for `paim tail`. */
import { Trajectory } from '../../protocol/geometry/trajectory.js';
import type { Message, MessageOf, MessageType, Plan, Reason } from '../../protocol/messages.js';
import { TROUBLE_TEXT } from '../../protocol/trouble.js';

/** The paper's names, where it has them. */
export const TITLES: Record<MessageType, string> = {
  request: 'Request',
  changeRequest: 'Change-Request',
  vehicleAcknowledge: 'Acknowledge',
  done: 'Done',
  join: 'Join',
  ping: 'Ping',
  managerAcknowledge: 'Acknowledge',
  confirm: 'Confirm',
  reject: 'Reject',
  place: 'Place',
  authority: 'Authority',
  pong: 'Pong',
  state: 'State',
  follow: 'Follow',
  map: 'Map',
  heartbeat: 'Heartbeat',
  command: 'Command',
  stop: 'Stop',
  orders: 'Orders',
  reply: 'Reply',
  status: 'Status',
  roster: 'Roster',
  demand: 'Demand',
  signals: 'Signals',
  report: 'Report',
};

const REASONS: Record<Reason, string> = {
  wait: 'its turn has not come',
  held: 'the junction is held',
  recovering: 'the manager is recovering',
  blocked: 'a silent or stranded vehicle is in the way',
  clock: 'its clock error is too large',
  released: 'it may drop its plan',
  hazard: 'its plan is no longer safe',
  tooLate: 'too late to withdraw',
  duplicateVin: 'another vehicle has this VIN',
  invalid: 'no such movement or class',
  envelope: 'its body needs more room than the junction has',
};

function phrases(...parts: (string | false)[]): string {
  return parts.filter(Boolean).join(', ');
}

function motion({ positionM, speedMps }: { positionM: number; speedMps: number }): string {
  const where = `${Math.abs(positionM).toFixed(0)} m ${positionM < 0 ? 'before' : 'past'} the line`;
  return `${where} at ${speedMps.toFixed(1)} m/s`;
}

function planText({ vin, reservationId, knots }: Plan, sentS: number): string {
  const trajectory = new Trajectory(knots);
  const entry = `in ${(trajectory.timeAt(0) - sentS).toFixed(1)} s at ${trajectory.speedAtPosition(0).toFixed(1)} m/s`;
  return `${vin} enters ${entry} (plan ${reservationId})`;
}

function requestText(request: MessageOf<'request' | 'changeRequest'>): string {
  const { members, arrivalS, timeS, withdrawId } = request;
  const movements = [...new Set(members.map(({ movementId }) => movementId))].join(' + ');
  return phrases(
    members.length === 1 ? movements : `platoon of ${members.length}: ${movements}`,
    motion(request),
    `could arrive in ${(arrivalS - timeS).toFixed(1)} s`,
    withdrawId > 0 && `withdraws from plan ${withdrawId}`,
  );
}

function lampsText({ heads, walks }: MessageOf<'signals' | 'report'>): string {
  const lit = [
    ...heads.flatMap(({ movementId, aspect }) => (aspect === 'red' ? [] : `${movementId} ${aspect}`)),
    ...walks.flatMap(({ crossingId, figure }) => (figure === 'dontWalk' ? [] : `${crossingId} ${figure}`)),
  ];
  return lit.join(', ') || (heads.length > 0 ? 'all red' : 'no walk');
}

/** Times are given from the moment the message was made. */
export function detailOf(message: Message): string {
  switch (message.type) {
    case 'request':
    case 'changeRequest':
      return requestText(message);
    case 'vehicleAcknowledge':
    case 'managerAcknowledge':
      return `of #${message.acknowledgedSeq}`;
    case 'confirm':
      return message.plans.map((plan) => planText(plan, message.timeS)).join('; ');
    case 'reject':
      return phrases(
        REASONS[message.reason],
        message.expectedEntryS !== 0 &&
          `expect to enter in ${(message.expectedEntryS - message.timeS).toFixed(1)} s`,
        message.reservationId > 0 && `plan ${message.reservationId}`,
        message.obstacleM !== undefined && `obstacle at ${message.obstacleM.toFixed(1)} m`,
      );
    case 'done':
      return message.left ? 'off the road' : `clear of the zone (plan ${message.reservationId})`;
    case 'join':
      return `${message.vehicleClass} for ${message.movementId}`;
    case 'authority':
      return phrases(
        `until ${message.untilM.toFixed(1)} m`,
        message.heldBy !== undefined && `held by ${message.heldBy}`,
      );
    case 'place':
      return message.predecessorVin ? `behind ${message.predecessorVin}` : 'first in its lane';
    case 'follow':
      return message.leaving
        ? 'leaves the platoon'
        : `asks to join the platoon behind ${message.predecessorVin}`;
    case 'ping':
    case 'pong':
      return `sent at ${message.sentAtS.toFixed(3)}`;
    case 'state':
      return phrases(
        message.phase,
        message.movementId,
        motion(message),
        message.trouble !== undefined && TROUBLE_TEXT[message.trouble],
        message.leaderVin !== message.sender && `follows ${message.leaderVin}`,
        message.followers.length > 0 && `leads ${message.followers.length + 1}`,
        message.reservationId > 0 &&
          `${message.committed ? 'committed to' : 'holds'} plan ${message.reservationId}`,
      );
    case 'map':
      return `${message.junction.name}: ${message.junction.lanes.length} lanes, ${message.junction.movements.length} movements`;
    case 'heartbeat':
      return `${message.role}, epoch ${message.boot}`;
    case 'command':
      return `${message.action} ${message.argument}`.trim();
    case 'stop':
      return 'emergency stop';
    case 'orders':
      return phrases(message.stopped && 'stopped', `${message.obstacles.length} obstacles`);
    case 'reply':
      return phrases(`${message.ok ? 'ok' : 'refused'} to ${message.commandSender}`, message.detail);
    case 'status':
      return phrases(
        message.policy,
        `${message.reservations.length} reservations`,
        `${message.queues.reduce((sum, { waiting }) => sum + waiting, 0)} waiting`,
        message.held && 'held',
        message.unheard.length > 0 && `${message.unheard.length} unheard`,
        message.policyFault,
      );
    case 'roster':
      return `${message.vehicles.length} vehicles, ${message.backlog} more due, demand ${message.demandScale}×`;
    case 'demand':
      return `${message.scale}× the scenario's`;
    case 'signals':
      return lampsText(message);
    case 'report':
      return phrases(
        lampsText(message),
        `${message.detections.length} in sight`,
        ...message.presses.map(
          ({ crossingId, waitedS }) => `${crossingId} pressed ${waitedS.toFixed(0)} s ago`,
        ),
      );
  }
}

/** The vehicles that a message is from, to or about. `topic` alone names the leader that a Follow goes to. */
export function vehiclesOf(message: Message, topic: string): string[] {
  switch (message.type) {
    case 'request':
    case 'changeRequest':
      return [message.sender, ...message.members.map(({ vin }) => vin)];
    case 'confirm':
      return [message.recipient, ...message.plans.map(({ vin }) => vin)];
    case 'follow':
      return [message.sender, topic.slice(topic.lastIndexOf('/') + 1)];
    default:
      if ('recipient' in message) return [message.recipient];
      return topic.endsWith('/up') || message.type === 'state' ? [message.sender] : [];
  }
}

const ROUTINE: readonly MessageType[] = [
  'state',
  'heartbeat',
  'status',
  'roster',
  'ping',
  'pong',
  'signals',
  'report',
  'authority',
];

/** What is sent on a beat, whether or not anything has happened. */
export function isRoutine(type: MessageType): boolean {
  return ROUTINE.includes(type);
}

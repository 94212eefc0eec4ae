/** The MQTT topics of one junction, and which messages belong on each. */
import type { MessageType } from './messages.js';

const ROOT = 'paim/v1';

/** Pass `+` for an id to get a filter. */
export class Topics {
  readonly all: string;
  readonly map: string;
  readonly heartbeat: string;
  readonly demand: string;
  readonly command: string;
  readonly stop: string;
  readonly orders: string;
  readonly reply: string;
  readonly status: string;
  readonly signals: string;
  readonly report: string;
  private readonly base: string;

  constructor(readonly junctionId: string) {
    this.base = `${ROOT}/${junctionId}`;
    this.all = `${this.base}/#`;
    this.map = `${this.base}/map`;
    this.heartbeat = `${this.base}/heartbeat`;
    this.demand = `${this.base}/demand`;
    this.command = `${this.base}/operator/command`;
    this.stop = `${this.base}/operator/stop`;
    this.orders = `${this.base}/orders`;
    this.reply = `${this.base}/operator/reply`;
    this.status = `${this.base}/operator/status`;
    this.signals = `${this.base}/roadside/signals`;
    this.report = `${this.base}/roadside/report`;
  }

  up(vin: string): string {
    return `${this.base}/vehicle/${vin}/up`;
  }

  down(vin: string): string {
    return `${this.base}/vehicle/${vin}/down`;
  }

  state(vin: string): string {
    return `${this.base}/vehicle/${vin}/state`;
  }

  follow(vin: string, leaderVin: string): string {
    return `${this.base}/vehicle/${vin}/follow/${leaderVin}`;
  }

  roster(fleetId: string): string {
    return `${this.base}/fleet/${fleetId}/roster`;
  }
}

export const DEFAULT_JUNCTION_ID = 'main';

export interface Channel {
  readonly types: readonly MessageType[];
  /** The only sender that may speak on the topic, where it names one. */
  readonly sender?: string;
  /** The vehicle that the topic belongs to. */
  readonly vin?: string;
}

const SHARED_CHANNELS = new Map<string, Channel>([
  ['map', { types: ['map'] }],
  ['heartbeat', { types: ['heartbeat'] }],
  ['demand', { types: ['demand'] }],
  ['operator/command', { types: ['command'] }],
  ['operator/stop', { types: ['stop'] }],
  ['orders', { types: ['orders'] }],
  ['operator/reply', { types: ['reply'] }],
  ['operator/status', { types: ['status'] }],
  ['roadside/signals', { types: ['signals'] }],
  ['roadside/report', { types: ['report'] }],
]);
const UP: MessageType[] = ['request', 'changeRequest', 'vehicleAcknowledge', 'done', 'join', 'ping'];
const DOWN: MessageType[] = ['managerAcknowledge', 'confirm', 'reject', 'place', 'pong', 'authority'];
const TOPIC = new RegExp(
  `^${ROOT}/[^/]*/(?:vehicle/([^/]*)/(state|up|down|follow/[^/]*)|fleet/([^/]*)/roster|(.*))$`,
);

export function channelOf(topic: string): Channel | undefined {
  const match = TOPIC.exec(topic);
  if (!match) return undefined;
  const [, vin, leaf, fleetId, shared] = match;
  if (shared !== undefined) return SHARED_CHANNELS.get(shared);
  if (fleetId !== undefined) return { types: ['roster'], sender: fleetId };
  if (leaf === 'down') return { types: DOWN, vin };
  return { types: leaf === 'up' ? UP : [leaf === 'state' ? 'state' : 'follow'], sender: vin, vin };
}

/** Whether the broker keeps the last message of this type, for whoever subscribes later. */
export function isRetained(type: MessageType): boolean {
  return type === 'map' || type === 'stop' || type === 'orders';
}

const NEGOTIATION = new Set<MessageType>([
  'request',
  'changeRequest',
  'vehicleAcknowledge',
  'done',
  'managerAcknowledge',
  'confirm',
  'reject',
]);

/** Whether a message is one of the paper's seven, which `messagesPerVeh` counts. */
export function isNegotiation(type: MessageType): boolean {
  return NEGOTIATION.has(type);
}

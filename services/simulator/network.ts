/** A virtual broker and the links to it, with every fault that a real one can have. */
import type { Message } from '../../protocol/messages.js';
import type { Core, Port } from '../../protocol/port.js';
import { isRetained } from '../../protocol/topics.js';
import { seededRandom, type Random } from '../runtime/random.js';
import { EventQueue } from './event-queue.js';

/** Applied to each delivery on its own. */
export interface NetworkFaults {
  readonly loss: number;
  readonly duplicate: number;
  readonly latencyMs: number;
  /** Up to this much more delay, uniformly. It also reorders. */
  readonly jitterMs: number;
}

export const PERFECT_NETWORK: NetworkFaults = { loss: 0, duplicate: 0, latencyMs: 0, jitterMs: 0 };

/** A process's clock against true time. */
export interface Clock {
  readonly offsetS: number;
  readonly drift: number;
}

export const TRUE_CLOCK: Clock = { offsetS: 0, drift: 0 };

/** The only wildcard that the cores use is `+` for the id in `paim/v1/<junction>/<group>/<id>/...`. */
function wildcardFor(topic: string): string {
  let idAt = 0;
  for (let level = 0; level < 4; level++) {
    idAt = topic.indexOf('/', idAt) + 1;
    if (idAt === 0) return topic;
  }
  const endAt = topic.indexOf('/', idAt);
  return endAt < 0 ? topic : `${topic.slice(0, idAt)}+${topic.slice(endAt)}`;
}

function stir(hash: number, value: number): number {
  const mixed = Math.imul(hash ^ value ^ ((hash ^ value) >>> 16), 0x85ebca6b);
  const again = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return again ^ (again >>> 16);
}

/** The subscribers of one filter. It lasts while it has any, or a publisher holds it. */
interface Channel {
  readonly filter: string;
  readonly clients: Client[];
  holders: number;
}

interface Route {
  readonly topic: string;
  readonly channels: readonly Channel[];
}

export class Client implements Port {
  core!: Core;
  /** While one of these is above zero, that direction is cut. */
  upCuts = 0;
  downCuts = 0;
  /** Both directions are cut until this true time. */
  cutUntilS = -Infinity;
  closed = false;
  readonly filters = new Set<string>();
  /** What a paused process has yet to read and to send. */
  private held: { inbox: Message[]; outbox: [string, Message][] } | undefined;
  /** The topics that it has published on, each looked up once. */
  private readonly routes = new Map<string, Route>();
  private lastRoute: Route | undefined;

  /** A number that comes from its name alone. */
  readonly key: number;

  /** `manages`: the process is a manager. */
  constructor(
    private readonly network: Network,
    readonly clock: Clock,
    name = '',
    readonly manages = false,
  ) {
    this.key = Math.floor(seededRandom(0, name)() * 2 ** 31);
  }

  get paused(): boolean {
    return this.held !== undefined;
  }

  get mute(): boolean {
    return this.upCuts > 0 || this.network.nowS < this.cutUntilS;
  }

  get deaf(): boolean {
    return this.downCuts > 0 || this.network.nowS < this.cutUntilS;
  }

  get nowS(): number {
    return this.localS(this.network.nowS);
  }

  localS(trueS: number): number {
    return trueS + this.clock.offsetS + trueS * this.clock.drift;
  }

  publish(topic: string, message: Message): void {
    this.network.onPublish?.(topic, message, this);
    if (this.held) this.held.outbox.push([topic, message]);
    else this.transmit(topic, message);
  }

  subscribe(filter: string): void {
    if (!this.filters.has(filter)) this.network.subscribe(this, filter);
    this.filters.add(filter);
  }

  unsubscribe(filter: string): void {
    if (this.filters.delete(filter)) this.network.unsubscribe(this, filter);
  }

  deliver(message: Message): void {
    if (this.held) this.held.inbox.push(message);
    else if (!this.closed) {
      this.network.onDeliver?.(message, this);
      this.core.receive(message, this.nowS);
    }
  }

  pause(): void {
    this.held ??= { inbox: [], outbox: [] };
  }

  resume(): void {
    const { held } = this;
    this.held = undefined;
    if (!held || this.closed) return;
    for (const [topic, message] of held.outbox) this.transmit(topic, message);
    for (const message of held.inbox) this.deliver(message);
  }

  close(): void {
    this.closed = true;
    for (const filter of this.filters) this.unsubscribe(filter);
    for (const route of this.routes.values()) this.network.closeRoute(route);
    this.routes.clear();
  }

  private transmit(topic: string, message: Message): void {
    if (this.mute) return;
    this.network.senderKey = this.key;
    if (topic !== this.lastRoute?.topic) {
      // Nobody listens to a manager's mail through a wildcard, and its topics come and go with the vehicles.
      if ('recipient' in message) return this.network.routeOnce(topic, message);
      this.lastRoute = this.routes.get(topic) ?? this.network.openRoute(topic);
      this.routes.set(topic, this.lastRoute);
    }
    this.network.route(this.lastRoute, message);
  }
}

export class Network {
  nowS = 0;
  /** While above zero, the broker is down. */
  outages = 0;
  onPublish: ((topic: string, message: Message, from: Client) => void) | undefined;
  /** Sees each message as a process reads it. */
  onDeliver: ((message: Message, to: Client) => void) | undefined;
  /** Sees each delivery, and may change it, or drop it by returning undefined. */
  intercept: ((topic: string, message: Message, to: Client) => Message | undefined) | undefined;
  /** The key of the client whose message is being routed. */
  senderKey = 0;
  readonly retained = new Map<string, Message>();
  private readonly channels = new Map<string, Channel>();
  private readonly delayed = new EventQueue<[Client, Message]>();
  /** Deliveries with no delay, as two lists to spare an allocation each. */
  private readonly dueTo: Client[] = [];
  private readonly due: Message[] = [];
  private dueCount = 0;
  private luckSeed: number | undefined;

  constructor(
    public faults: NetworkFaults,
    private readonly random: Random,
  ) {}

  /** The longest that a delivery can take. */
  get slowestS(): number {
    return (this.faults.latencyMs + this.faults.jitterMs) / 1000;
  }

  /**
   * From now on, the fate of a delivery depends only on its two ends, its type and its time. Otherwise one more message
   * anywhere would change the fate of all that follow it.
   */
  fixLuck(seed: number): void {
    this.luckSeed = seed;
  }

  subscribe(client: Client, filter: string): void {
    this.hold(filter).clients.push(client);
    const retained = this.retained.get(filter);
    if (retained && this.outages === 0) this.send(filter, retained, client, true);
  }

  /** A client that connects again is sent what the broker retains. */
  reconnect(client: Client): void {
    for (const [topic, message] of this.retained)
      if (client.filters.has(topic) && this.outages === 0) this.send(topic, message, client, true);
  }

  unsubscribe(client: Client, filter: string): void {
    const channel = this.channels.get(filter) as Channel;
    channel.clients.splice(channel.clients.indexOf(client), 1);
    this.letGo(channel);
  }

  openRoute(topic: string): Route {
    return { topic, channels: [...new Set([topic, wildcardFor(topic)])].map((filter) => this.hold(filter)) };
  }

  closeRoute({ channels }: Route): void {
    for (const channel of channels) this.letGo(channel);
  }

  route({ topic, channels }: Route, message: Message): void {
    if (this.outages > 0) return;
    const assured = isRetained(message.type);
    if (assured) this.retained.set(topic, message);
    for (let i = 0; i < channels.length; i++) {
      const { clients } = channels[i];
      for (let j = 0; j < clients.length; j++) this.send(topic, message, clients[j], assured);
    }
  }

  routeOnce(topic: string, message: Message): void {
    const channel = this.channels.get(topic);
    if (channel) this.route({ topic, channels: [channel] }, message);
  }

  postLate(message: Message, to: Client, afterS: number): void {
    this.delayed.add(this.nowS + afterS, [to, message]);
  }

  /** Delivers all that is due up to a time, and whatever that sets off. */
  runUntil(timeS: number): void {
    this.drain();
    while (this.delayed.nextS <= timeS) {
      this.nowS = this.delayed.nextS;
      const [client, message] = this.delayed.take();
      if (this.nowS >= client.cutUntilS) client.deliver(message);
      this.drain();
    }
    this.nowS = timeS;
  }

  private hold(filter: string): Channel {
    const channel = this.channels.get(filter) ?? { filter, clients: [], holders: 0 };
    if (channel.holders++ === 0) this.channels.set(filter, channel);
    return channel;
  }

  private letGo(channel: Channel): void {
    if (--channel.holders === 0) this.channels.delete(channel.filter);
  }

  private drain(): void {
    for (let i = 0; i < this.dueCount; i++) this.dueTo[i].deliver(this.due[i]);
    this.dueCount = 0;
  }

  /** What the broker retains is `assured`: it goes at QoS 1, and so comes through whenever the link is up. */
  private send(topic: string, sent: Message, to: Client, assured: boolean): void {
    const message = this.intercept ? this.intercept(topic, sent, to) : sent;
    if (!message || to.deaf) return;
    if (assured) return this.post(message, to, 0);
    const { loss, duplicate } = this.faults;
    if (loss > 0 && this.luck(message, to, 1) < loss) return;
    this.post(message, to, 2);
    if (duplicate > 0 && this.luck(message, to, 3) < duplicate) this.post(message, to, 4);
  }

  /** In [0, 1). `draw` tells apart the draws of one delivery. */
  private luck({ type }: Message, to: Client, draw: number): number {
    if (this.luckSeed === undefined) return this.random();
    const kind = (type.length << 14) + (type.charCodeAt(0) << 7) + type.charCodeAt(2) + (draw << 20);
    const ends = stir(stir(this.luckSeed, this.senderKey), to.key);
    return (stir(stir(ends, kind), Math.round(this.nowS * 1000)) >>> 0) / 2 ** 32;
  }

  private post(message: Message, to: Client, draw: number): void {
    const { latencyMs, jitterMs } = this.faults;
    if (latencyMs > 0 || jitterMs > 0) {
      this.postLate(message, to, (latencyMs + jitterMs * this.luck(message, to, draw)) / 1000);
    } else {
      this.dueTo[this.dueCount] = to;
      this.due[this.dueCount++] = message;
    }
  }
}

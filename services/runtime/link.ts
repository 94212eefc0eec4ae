/** The one MQTT wrapper: a Port over a connection that looks after itself. */
import { randomBytes } from 'node:crypto';
import type { Socket } from 'node:net';
import mqtt, { type MqttClient } from 'mqtt';
import { encode } from '../../protocol/codec.js';
import type { Message } from '../../protocol/messages.js';
import type { Port } from '../../protocol/port.js';
import { isRetained } from '../../protocol/topics.js';
import { brokerName, checkedAccess, type BrokerAccess } from './broker-access.js';
import { nowS } from './clock.js';
import { Inbound, type Refusal } from './inbound.js';
import { linkFailure, subscriptionFailure, type LinkFailure } from './link-failure.js';
import type { Logger } from './log.js';
import { mapTopicUnder, withJunctionDots } from './topic-quirks.js';
import { ThrottledLog } from './throttled-log.js';

/** Lets an intermediate authority be trusted without its root. */
const ANY_ANCHOR = { allowPartialTrustChain: true };
const KEEPALIVE_S = 5;
const CONNECT_TIMEOUT_MS = 5000;
const RETRY_MS = { first: 100, longest: 800 };
const SUBSCRIBE_AGAIN_MS = 1000;
const RETAINED_MAP_MS = 500;
const CLOSE_TIMEOUT_MS = 1000;
/** Past this backlog the broker is not reading, and whatever we add would be stale by the time it does. */
const MAX_BUFFERED_BYTES = 1024 * 1024;

export interface LinkOptions {
  readonly broker: BrokerAccess;
  /** Starts the MQTT client id. A random suffix follows, since two clients with one id evict each other. */
  readonly name: string;
  readonly log?: Pick<Logger, 'info' | 'warn'>;
  /** Gets only what has passed every check. */
  onMessage(message: Message, topic: string): void;
  /** Each time that the link becomes whole: connected, with every subscription taken. */
  onConnect?(): void;
  /** After a connection is lost, after each failed attempt, and after each refused subscription. */
  onDisconnect?(reason: string): void;
  onRefusal?(refusal: Refusal, topic: string, detail: string): void;
}

export class Link implements Port {
  /** Messages not sent, because the broker was away or not reading. */
  dropped = 0;
  private readonly broker: BrokerAccess;
  private readonly clientId: string;
  private readonly filters = new Set<string>();
  /** Those that the broker has refused on this connection. They are asked for again until it takes them. */
  private readonly refused = new Set<string>();
  private readonly inbound: Inbound;
  private readonly waiters = new Set<(failure?: LinkFailure) => void>();
  private client: MqttClient | undefined;
  private subscribed = false;
  private hasMap = false;
  /** One of its filters, if the junction's id holds a dot. */
  private dottedFilter: string | undefined;
  private failure: LinkFailure | undefined;
  private retryMs = RETRY_MS.first;
  private retry: NodeJS.Timeout | undefined;

  constructor(private readonly options: LinkOptions) {
    this.broker = checkedAccess(options.broker);
    this.clientId = `${options.name}-${randomBytes(4).toString('hex')}`;
    const warnings = new ThrottledLog(options.log);
    this.inbound = new Inbound((refusal, topic, detail) => {
      options.onRefusal?.(refusal, topic, detail);
      warnings.warn(refusal, { refusal, topic, detail }, 'refused a message');
    });
  }

  /** Connected, with every subscription taken. */
  get connected(): boolean {
    return this.subscribed;
  }

  /** Why it is not `connected`. Nothing before its first attempt has failed. */
  get trouble(): string | undefined {
    return this.failure?.message;
  }

  /** Connects, and reconnects for ever. Subscriptions may be made before. */
  start(): void {
    // Each attempt gets a new client, so nothing that MQTT.js has queued can outlive its connection.
    const { url, username, password, ca, cert, key } = this.broker;
    const { hostname, port, protocol, pathname, search } = new URL(url);
    const client = mqtt.connect({
      protocol: protocol.slice(0, -1) as 'mqtt',
      // ws builds a URL from the host, so it needs an IPv6 address in its brackets; sockets need it bare.
      hostname: protocol.startsWith('ws') ? hostname : hostname.replace(/^\[|\]$/g, ''),
      port: Number(port) || undefined,
      path: pathname + search,
      username,
      password,
      ca,
      cert,
      key,
      ...ANY_ANCHOR,
      wsOptions: { ...ANY_ANCHOR, ca },
      clientId: this.clientId,
      keepalive: KEEPALIVE_S,
      connectTimeout: CONNECT_TIMEOUT_MS,
      reconnectPeriod: 0,
      resubscribe: false,
      queueQoSZero: false,
      // The cache holds 65,536 buffers, which cost more to make and keep than they save.
      writeCache: false,
      // MQTT.js would otherwise print passwords under DEBUG=*.
      log: () => undefined,
    });
    this.client = client;
    this.refused.clear();
    this.hasMap = false;
    // Nagle's algorithm adds 40 ms to an exchange. WebSockets have no such method: ws turns it off itself.
    (client.stream as Partial<Socket>).setNoDelay?.(true);

    let error: Error | undefined;
    client.on('error', (cause) => (error ??= cause));
    client.stream.on('error', (cause: Error) => (error ??= cause));
    client.once('connect', () => this.onConnect(client));
    client.once('close', () => this.onClose(client, error));
    client.on('message', (delivered, payload, packet) => {
      if (client !== this.client) return;
      const topic = this.dottedFilter ? withJunctionDots(delivered, this.dottedFilter) : delivered;
      const message = this.inbound.admit(topic, payload, packet.retain, nowS());
      this.hasMap ||= message?.type === 'map';
      if (message) this.options.onMessage(message, topic);
    });
  }

  /** Waits for a connection. Throws a LinkFailure after `timeoutS`, or at once if it is a lasting one. */
  ready(timeoutS = Infinity): Promise<void> {
    return new Promise((resolve, reject) => {
      const giveUp = (): void => settle(this.failure ?? linkFailure(this.broker, new Error('no answer')));
      const timer = timeoutS < Infinity ? setTimeout(giveUp, timeoutS * 1000).unref() : undefined;
      const settle = (failure?: LinkFailure): void => {
        clearTimeout(timer);
        this.waiters.delete(settle);
        if (failure) reject(failure);
        else resolve();
      };
      if (this.subscribed || this.failure?.lasting) return settle(this.failure);
      this.waiters.add(settle);
    });
  }

  /** Sends now or never. A manager sends its retained messages again after each connection. */
  publish(topic: string, message: Message): void {
    const { client } = this;
    if (!client?.connected || client.stream.writableLength > MAX_BUFFERED_BYTES) this.dropped++;
    // QoS 1, because aedes can lose a retained QoS 0 message that another follows at once.
    else if (isRetained(message.type))
      client.publish(topic, encode(message) as Buffer, { qos: 1, retain: true });
    else client.publish(topic, encode(message) as Buffer);
  }

  subscribe(filter: string): void {
    if (this.filters.has(filter)) return;
    this.filters.add(filter);
    if (filter.split('/', 3)[2]?.includes('.')) this.dottedFilter = filter;
    this.fetchRetained(filter);
  }

  /** Repeats a subscription, which makes the broker send what it retains there. */
  fetchRetained(filter: string): void {
    if (this.client?.connected) this.request(this.client, [filter]);
  }

  unsubscribe(filter: string): void {
    if (this.filters.delete(filter) && this.client?.connected) this.client.unsubscribe(filter);
  }

  /** Sends what is already written, and closes. */
  async stop(): Promise<void> {
    const { client } = this;
    clearTimeout(this.retry);
    this.client = undefined;
    this.subscribed = false;
    if (!client) return;
    if (client.connected) {
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, CLOSE_TIMEOUT_MS);
        client.end(false, () => resolve(clearTimeout(timer)));
      });
    }
    client.end(true);
    client.stream.destroy();
  }

  private request(client: MqttClient, filters: string[], onAnswer?: () => void): void {
    client.subscribe(filters, (_error, _granted, answer) => {
      if (!answer || client !== this.client) return;
      const refused = filters.filter((_, i) => answer.granted[i] === 0x80);
      for (const filter of filters) this.refused.delete(filter);
      for (const filter of refused) this.refused.add(filter);
      if (refused.length > 0) setTimeout(() => this.askAgain(client, refused), SUBSCRIBE_AGAIN_MS).unref();
      onAnswer?.();
      this.review();
    });
  }

  private askAgain(client: MqttClient, filters: string[]): void {
    if (client !== this.client) return;
    const wanted = filters.filter((filter) => this.filters.has(filter));
    if (wanted.length > 0) this.request(client, wanted);
    else this.review();
  }

  /** Decides, from the broker's answers so far, whether the link is whole. */
  private review(): void {
    for (const filter of this.refused) if (!this.filters.has(filter)) this.refused.delete(filter);
    const [refused] = [...this.refused].sort();
    if (refused !== undefined) return this.fail(subscriptionFailure(this.broker, refused));
    if (this.subscribed) return;
    this.subscribed = true;
    this.failure = undefined;
    this.options.log?.info({ broker: brokerName(this.broker) }, 'connected');
    for (const settle of this.waiters) settle();
    this.options.onConnect?.();
  }

  private fail(failure: LinkFailure): void {
    const isNews = failure.message !== this.trouble;
    const isAwaited = failure.lasting && this.waiters.size > 0;
    this.subscribed = false;
    this.failure = failure;
    if (isNews && !isAwaited) this.options.log?.warn(`${failure.message}; trying again`);
    if (failure.lasting) for (const settle of this.waiters) settle(failure);
    this.options.onDisconnect?.(failure.message);
  }

  private onConnect(client: MqttClient): void {
    if (client !== this.client) return;
    const after = (ms: number, action: () => void): NodeJS.Timeout => {
      const timer = setTimeout(action, ms).unref();
      client.once('close', () => clearTimeout(timer));
      return timer;
    };
    // A broker that takes the login and drops us at the first publish must not be hammered.
    after(2 * RETRY_MS.longest, () => (this.retryMs = RETRY_MS.first));
    if (this.filters.size === 0) return this.review();
    const unanswered = after(CONNECT_TIMEOUT_MS, () =>
      client.stream.destroy(new Error('it does not answer subscriptions')),
    );
    this.request(client, [...this.filters], () => clearTimeout(unanswered));
    for (const topic of [...this.filters].flatMap(mapTopicUnder)) {
      after(RETAINED_MAP_MS, () => {
        if (this.hasMap || this.filters.has(topic) || client !== this.client) return;
        client.subscribe(topic, () => client.unsubscribe(topic));
      });
    }
  }

  private onClose(client: MqttClient, error: Error | undefined): void {
    if (client !== this.client) return;
    client.end(true);
    const failure = linkFailure(this.broker, error);
    this.client = undefined;
    // Jitter keeps a fleet from returning all at once.
    this.retry = setTimeout(() => this.start(), this.retryMs * (0.5 + Math.random() / 2));
    this.retryMs = Math.min(2 * this.retryMs, RETRY_MS.longest);
    this.fail(failure);
  }
}

/** Sends operators' Commands to the active manager and waits for its Replies, and sends the emergency stop. */
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { TICK_S, UNHEARD_AFTER_S } from '../../protocol/limits.js';
import { blockageSchema, type Blockage, type Message, type MessageOf } from '../../protocol/messages.js';
import { StandingOrders } from '../../protocol/orders.js';
import type { Port } from '../../protocol/port.js';
import type { Topics } from '../../protocol/topics.js';
import type { BrokerAccess } from './broker-access.js';
import { nowS } from './clock.js';
import { InputError, RunError } from './errors.js';
import { Link } from './link.js';

export type Action = MessageOf<'command'>['action'];
export type Reply = MessageOf<'reply'>;
/** Gives an obstacle at full size, once the map has said what the junction's scale is. */
export type ObstacleAt = (scale: number) => Blockage;

const BROKER_TIMEOUT_S = 3;
const REPLY_TIMEOUT_S = 4;
const STOP_TIMEOUT_S = 2;
const RESEND_S = 1;
const POLL_MS = 10;

/** Shares a Port with its owner, who calls `start` once and passes every message to `receive`. */
export class Operator {
  private readonly id = `operator-${randomBytes(4).toString('hex')}`;
  private readonly replies = new Map<number, Reply | undefined>();
  private heartbeat: { timeS: number; heardAtS: number } | undefined;
  private readonly orders = new StandingOrders();
  /** The revisions of the last Stop that the broker passed on, and of the last that a manager has stored. */
  private readonly stops = { relayed: 0, stored: 0 };
  private scale: number | undefined;
  private seq = 0;

  constructor(
    private readonly port: Port,
    private readonly topics: Topics,
  ) {}

  start(): void {
    const { heartbeat, reply, map, stop, orders } = this.topics;
    for (const filter of [heartbeat, reply, map, stop, orders]) this.port.subscribe(filter);
  }

  receive(message: Message): void {
    if (message.type === 'heartbeat' && message.role === 'active') {
      this.heartbeat = { timeS: message.timeS, heardAtS: nowS() };
    } else if (message.type === 'reply' && message.commandSender === this.id) {
      const { commandSeq } = message;
      if (this.replies.has(commandSeq)) this.replies.set(commandSeq, this.replies.get(commandSeq) ?? message);
    } else if (message.type === 'map') {
      this.scale = message.junction.scale ?? 1;
    } else if (message.type === 'stop' || message.type === 'orders') {
      this.orders.hear(message);
      if (message.type === 'stop') this.stops.relayed = message.revision;
      else if (message.stopped) this.stops.stored = message.revision;
    }
  }

  /**
   * The emergency stop. It goes to the vehicles themselves, and the broker retains it. `confirmed` says that a
   * manager has stored it too. Throws RunError if the broker does not pass it on.
   */
  async stop(): Promise<{ confirmed: boolean }> {
    const { orders, stops } = this;
    const deadlineS = nowS() + STOP_TIMEOUT_S;
    let revision = 0;
    do {
      // The retained orders may come after the first try, and show that it was dated too early.
      if (revision === 0 || (!orders.stopped && orders.revision > revision))
        revision = orders.nextRevision(Date.now() / 1000);
      const header = { sender: this.id, boot: 1, seq: ++this.seq, timeS: nowS() };
      this.port.publish(this.topics.stop, { type: 'stop', ...header, revision });
      await sleep(TICK_S * 1000);
    } while (stops.stored < revision && nowS() < deadlineS);
    const confirmed = stops.stored >= revision;
    if (confirmed || stops.relayed >= revision) return { confirmed };
    throw new RunError(
      'NOT STOPPED: the broker did not pass the stop on; on a broker with logins, this needs the operator role',
    );
  }

  /** A refusal is a Reply with `ok` false. Throws RunError when no manager answers. */
  async send(
    action: Action,
    argument = '',
    timeoutS = REPLY_TIMEOUT_S,
    obstacleAt?: ObstacleAt,
  ): Promise<Reply> {
    const seq = ++this.seq;
    const deadlineS = nowS() + timeoutS;
    let sentAtS = -Infinity;
    this.replies.set(seq, undefined);
    while (nowS() < deadlineS && !this.replies.get(seq)) {
      const { heartbeat, scale } = this;
      const obstacle = scale === undefined ? undefined : obstacleAt?.(scale);
      if (obstacle && !blockageSchema.safeParse(obstacle).success)
        throw new InputError('the obstacle is too large, or too far from the junction');
      const whole = obstacle !== undefined || !obstacleAt;
      if (
        whole &&
        heartbeat &&
        nowS() - heartbeat.heardAtS < UNHEARD_AFTER_S &&
        nowS() - sentAtS > RESEND_S
      ) {
        sentAtS = nowS();
        // The manager refuses old Commands by its own clock, so ours must not date them.
        const header = { sender: this.id, boot: 1, seq, timeS: heartbeat.timeS };
        this.port.publish(this.topics.command, { type: 'command', ...header, action, argument, obstacle });
      }
      await sleep(POLL_MS);
    }
    const reply = this.replies.get(seq);
    this.replies.delete(seq);
    if (reply) return reply;
    throw silence(this.topics, sentAtS !== -Infinity, 'operator');
  }
}

/** One Command over a connection of its own. */
export function sendCommand(
  broker: BrokerAccess,
  topics: Topics,
  action: Action,
  argument = '',
  obstacleAt?: ObstacleAt,
): Promise<Reply> {
  return withOperator(broker, topics, (operator) => operator.send(action, argument, undefined, obstacleAt));
}

/** Lends an Operator that has a connection of its own. */
export async function withOperator<Result>(
  broker: BrokerAccess,
  topics: Topics,
  use: (operator: Operator) => Promise<Result>,
): Promise<Result> {
  const link: Link = new Link({
    broker,
    name: 'operator',
    onMessage: (message) => operator.receive(message),
  });
  const operator = new Operator(link, topics);
  operator.start();
  link.start();
  try {
    await link.ready(BROKER_TIMEOUT_S);
    return await use(operator);
  } finally {
    await link.stop();
  }
}

/** The next Status that the manager broadcasts. Unlike a Command, this needs no more than the viewer role. */
export async function readStatus(broker: BrokerAccess, topics: Topics): Promise<MessageOf<'status'>> {
  let status: MessageOf<'status'> | undefined;
  let isActive = false;
  const onMessage = (message: Message): void => {
    if (message.type === 'status') status = message;
    if (message.type === 'heartbeat' && message.role === 'active') isActive = true;
  };
  const link = new Link({ broker, name: 'viewer', onMessage });
  link.subscribe(topics.status);
  link.subscribe(topics.heartbeat);
  link.start();
  try {
    await link.ready(BROKER_TIMEOUT_S);
    const deadlineS = nowS() + REPLY_TIMEOUT_S;
    while (!status && nowS() < deadlineS) await sleep(POLL_MS);
  } finally {
    await link.stop();
  }
  if (status) return status;
  throw silence(topics, isActive, 'viewer or operator');
}

function silence({ junctionId }: Topics, isActive: boolean, role: string): RunError {
  return new RunError(
    isActive
      ? `the manager of junction "${junctionId}" did not answer; on a broker with logins, this needs the ${role} role`
      : `no manager is active at junction "${junctionId}"`,
  );
}

/** Sends operators' Commands to the active manager and waits for its Replies. */
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { UNHEARD_AFTER_S } from '../../protocol/limits.js';
import type { Message, MessageOf } from '../../protocol/messages.js';
import type { Port } from '../../protocol/port.js';
import type { Topics } from '../../protocol/topics.js';
import type { BrokerAccess } from './broker-access.js';
import { nowS } from './clock.js';
import { RunError } from './errors.js';
import { Link } from './link.js';

export type Action = MessageOf<'command'>['action'];
export type Reply = MessageOf<'reply'>;

const BROKER_TIMEOUT_S = 3;
const REPLY_TIMEOUT_S = 4;
const RESEND_S = 1;
const POLL_MS = 10;

/** Shares a Port with its owner, who calls `start` once and passes every message to `receive`. */
export class Operator {
  private readonly id = `operator-${randomBytes(4).toString('hex')}`;
  private readonly replies = new Map<number, Reply | undefined>();
  private heartbeat: { timeS: number; heardAtS: number } | undefined;
  private seq = 0;

  constructor(
    private readonly port: Port,
    private readonly topics: Topics,
  ) {}

  start(): void {
    this.port.subscribe(this.topics.heartbeat);
    this.port.subscribe(this.topics.reply);
  }

  receive(message: Message): void {
    if (message.type === 'heartbeat' && message.role === 'active') {
      this.heartbeat = { timeS: message.timeS, heardAtS: nowS() };
    } else if (message.type === 'reply' && message.commandSender === this.id) {
      const { commandSeq } = message;
      if (this.replies.has(commandSeq)) this.replies.set(commandSeq, this.replies.get(commandSeq) ?? message);
    }
  }

  /** A refusal is a Reply with `ok` false. Throws RunError when no manager answers. */
  async send(action: Action, argument = '', timeoutS = REPLY_TIMEOUT_S): Promise<Reply> {
    const seq = ++this.seq;
    const deadlineS = nowS() + timeoutS;
    let sentAtS = -Infinity;
    this.replies.set(seq, undefined);
    while (nowS() < deadlineS && !this.replies.get(seq)) {
      const { heartbeat } = this;
      if (heartbeat && nowS() - heartbeat.heardAtS < UNHEARD_AFTER_S && nowS() - sentAtS > RESEND_S) {
        sentAtS = nowS();
        // The manager refuses old Commands by its own clock, so ours must not date them.
        const header = { sender: this.id, boot: 1, seq, timeS: heartbeat.timeS };
        this.port.publish(this.topics.command, { type: 'command', ...header, action, argument });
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
export async function sendCommand(
  broker: BrokerAccess,
  topics: Topics,
  action: Action,
  argument = '',
): Promise<Reply> {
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
    return await operator.send(action, argument);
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

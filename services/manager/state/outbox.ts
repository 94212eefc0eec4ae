/**
 * What the manager has to say. Nothing may be said that a restart would not remember, so a message that rests on
 * the state waits here until that state is saved. The rest go at once, however slow the disk.
 */
import { MAX_VEHICLES } from '../../../protocol/limits.js';
import type { Message, MessageType, Unstamped } from '../../../protocol/messages.js';
import type { Port } from '../../../protocol/port.js';
import type { Topics } from '../../../protocol/topics.js';
import { dropOldest } from '../../runtime/bounded.js';
import type { ManagerEvent } from '../events.js';
import { isHeard, type Track } from './vehicles.js';

const RESEND_S = 0.2;
const RESEND_UNHEARD_S = 1;
/** A few messages for each vehicle, in each of two saves. */
const MAX_WAITING = 8 * MAX_VEHICLES;
/** These promise nothing, and to delay one would cost the lease, a vehicle's clock, or its time to brake. */
const NEVER_WAIT: readonly string[] = ['heartbeat', 'pong', 'reject', 'authority', 'signals'];

type Downlink = Extract<Unstamped, { recipient: string }>;
export type Answer = Extract<Downlink, { type: 'confirm' | 'reject' }>;

interface Unacknowledged {
  readonly track: Track;
  readonly answer: Answer;
  readonly seq: number;
  sentAtS: number;
}

interface Mail {
  readonly topic: string;
  readonly message: Message;
  readonly isResend?: boolean;
}

export interface Saves {
  /** The number of the first save that holds the present state, and of the last that is durable. */
  readonly needed: number;
  readonly done: number;
}

/** `answering` is the type of the message that the manager has in hand, if any. */
function restsOnState({ message, isResend }: Mail, answering: MessageType | undefined): boolean {
  if (isResend || NEVER_WAIT.includes(message.type)) return false;
  // Requests are not stored: a vehicle asks each new manager again.
  return message.type !== 'managerAcknowledge' || (answering !== 'request' && answering !== 'changeRequest');
}

export class Outbox {
  epoch = 0;
  /** How long a Confirm that is made now can expect to wait for the disk. Its plan must allow for that. */
  confirmWaitS = 0;
  private seq = 0;
  private queue: Mail[] = [];
  /** In order. Of two like messages that wait for one save, the newer replaces the older. */
  private readonly waiting = new Map<string, Mail & { readonly save: number }>();
  /** Confirms that may not be sent again yet, with the save that each rests on once that is known. */
  private readonly unsaved = new Map<Unacknowledged, number | undefined>();
  /** At most one answer for each vehicle: a newer one replaces it. */
  private readonly unacknowledged = new Map<string, Unacknowledged>();

  constructor(
    private readonly id: string,
    private readonly topics: Topics,
    private readonly report: (event: ManagerEvent) => void,
  ) {}

  get empty(): boolean {
    return this.queue.length === 0;
  }

  send(topic: string, body: Unstamped, nowS: number, seq = ++this.seq): void {
    this.queue.push({ topic, message: this.stamped(body, nowS, seq) });
  }

  tell(body: Downlink, nowS: number, seq?: number): void {
    this.send(this.topics.down(body.recipient), body, nowS, seq);
  }

  signal(body: Extract<Unstamped, { type: 'signals' }>, nowS: number): void {
    this.send(this.topics.signals, body, nowS);
  }

  /** Sends an answer, and again until it is acknowledged. */
  answer(track: Track, answer: Answer, nowS: number): void {
    this.tell(answer, nowS, this.answerIfMissed(track, answer, nowS));
    if (answer.type === 'reject') this.report({ type: 'reject', vin: track.vin, reason: answer.reason });
  }

  /** For a follower, which should overhear its leader's Confirm: it gets its own only if it shows no sign of that. */
  answerIfMissed(track: Track, answer: Answer, nowS: number): number {
    const entry = { track, answer, seq: ++this.seq, sentAtS: nowS };
    this.unacknowledged.set(track.vin, entry);
    if (answer.type === 'confirm') this.unsaved.set(entry, undefined);
    return this.seq;
  }

  pendingFor(vin: string): Answer | undefined {
    return this.unacknowledged.get(vin)?.answer;
  }

  acknowledge(vin: string, seq: number): void {
    if (this.unacknowledged.get(vin)?.seq === seq) this.forget(vin);
  }

  forget(vin: string): void {
    this.unacknowledged.delete(vin);
  }

  forgetAll(): void {
    this.unacknowledged.clear();
    this.unsaved.clear();
    this.waiting.clear();
    this.queue = [];
  }

  resend(nowS: number): void {
    for (const entry of this.unacknowledged.values()) {
      const { track } = entry;
      // A vehicle's clock error is half of its round trip.
      const waitS = isHeard(track, nowS)
        ? RESEND_S + Math.min(0.5, track.state.clockErrorS)
        : RESEND_UNHEARD_S;
      if (nowS - entry.sentAtS < waitS - 1e-3 || this.unsaved.has(entry)) continue;
      entry.sentAtS = nowS;
      const message = this.stamped(entry.answer, nowS, entry.seq);
      this.queue.push({ topic: this.topics.down(track.vin), message, isResend: true });
      this.report({ type: 'resend', vin: track.vin });
    }
  }

  /** Sends what is new, or sets it aside until the state is saved. */
  flush(port: Port, { needed, done }: Saves, answering?: MessageType): void {
    for (const mail of this.queue) {
      const { topic, message } = mail;
      if (needed <= done || !restsOnState(mail, answering)) {
        port.publish(topic, message);
        continue;
      }
      const key = `${needed} ${topic} ${message.type} ${message.type === 'reply' ? message.commandSender : ''}`;
      this.waiting.delete(key);
      this.waiting.set(key, { ...mail, save: needed });
      dropOldest(this.waiting, MAX_WAITING);
    }
    this.queue = [];
    if (this.unsaved.size === 0) return;
    for (const [entry, save] of this.unsaved) {
      if (save !== undefined) continue;
      if (needed <= done) this.unsaved.delete(entry);
      else this.unsaved.set(entry, needed);
    }
  }

  /**
   * Sends what has waited for a save that is now done. A Confirm goes just as a resend would: with a fresh time, and
   * only if no other answer has replaced it. Others keep their times, so that stale news is not believed.
   */
  release(port: Port, { done }: Saves, nowS: number): void {
    if (this.waiting.size + this.unsaved.size === 0) return;
    for (const [entry, save = Infinity] of this.unsaved) {
      if (save > done) continue;
      this.unsaved.delete(entry);
      entry.sentAtS = nowS;
    }
    for (const [key, { topic, message, save }] of this.waiting) {
      if (save > done) break;
      this.waiting.delete(key);
      if (message.type !== 'confirm') port.publish(topic, message);
      else if (this.unacknowledged.get(message.recipient)?.seq === message.seq) {
        port.publish(topic, { ...message, timeS: nowS });
      }
    }
  }

  private stamped(body: Unstamped, nowS: number, seq: number): Message {
    return { sender: this.id, boot: this.epoch, seq, timeS: nowS, ...body };
  }
}

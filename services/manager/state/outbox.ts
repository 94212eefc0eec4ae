/** What the manager has to say. Messages wait here until the state that they rest on is saved. */
import type { Message, Unstamped } from '../../../protocol/messages.js';
import type { Port } from '../../../protocol/port.js';
import type { Topics } from '../../../protocol/topics.js';
import type { ManagerEvent } from '../events.js';
import { isHeard, type Track } from './vehicles.js';

const RESEND_S = 0.2;
const RESEND_UNHEARD_S = 1;

type Downlink = Extract<Unstamped, { recipient: string }>;
export type Answer = Extract<Downlink, { type: 'confirm' | 'reject' }>;

interface Unacknowledged {
  readonly track: Track;
  readonly answer: Answer;
  readonly seq: number;
  sentAtS: number;
}

export class Outbox {
  epoch = 0;
  private seq = 0;
  private queue: [string, Message][] = [];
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
    this.queue.push([topic, { sender: this.id, boot: this.epoch, seq, timeS: nowS, ...body }]);
  }

  tell(body: Downlink, nowS: number, seq?: number): void {
    this.send(this.topics.down(body.recipient), body, nowS, seq);
  }

  /** Sends an answer, and again until it is acknowledged. */
  answer(track: Track, answer: Answer, nowS: number): void {
    this.tell(answer, nowS, this.answerIfMissed(track, answer, nowS));
    if (answer.type === 'reject') this.report({ type: 'reject', vin: track.vin, reason: answer.reason });
  }

  /** For a follower, which should overhear its leader's Confirm: it gets its own only if it shows no sign of that. */
  answerIfMissed(track: Track, answer: Answer, nowS: number): number {
    this.unacknowledged.set(track.vin, { track, answer, seq: ++this.seq, sentAtS: nowS });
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
    this.queue = [];
  }

  resend(nowS: number): void {
    for (const entry of this.unacknowledged.values()) {
      const { track } = entry;
      // A vehicle's clock error is half of its round trip.
      const waitS = isHeard(track, nowS)
        ? RESEND_S + Math.min(0.5, track.state.clockErrorS)
        : RESEND_UNHEARD_S;
      if (nowS - entry.sentAtS < waitS - 1e-3) continue;
      entry.sentAtS = nowS;
      this.tell(entry.answer, nowS, entry.seq);
      this.report({ type: 'resend', vin: track.vin });
    }
  }

  flush(port: Port): void {
    for (const [topic, message] of this.queue) port.publish(topic, message);
    this.queue = [];
  }
}

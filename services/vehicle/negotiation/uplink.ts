/** A vehicle's line to the manager: which one is in office, what time it is there, and resending until acknowledged. */
import { STALE_AFTER_S } from '../../../protocol/limits.js';
import type { Header, Message, MessageOf, Unstamped } from '../../../protocol/messages.js';
import type { Port } from '../../../protocol/port.js';
import type { Topics } from '../../../protocol/topics.js';
import { ClockSync } from './clock-sync.js';

const RESEND_S = 0.2;
const PING_S = 5;
/** It pings faster while its clock error is above this. */
const GOOD_CLOCK_S = 0.1;
/** After this much silence it will follow any active manager, even one of a lower epoch. */
const MANAGER_LOST_S = 2;

type Reliable = Extract<Unstamped, { type: 'request' | 'changeRequest' | 'done' }>;

interface Unacknowledged {
  readonly body: Reliable;
  readonly seq: number;
  sentAtS: number;
}

export class Uplink {
  readonly clock: ClockSync;
  /** 0 until a manager has been heard. */
  epoch = 0;
  seq = 0;
  private heartbeatAtS = -Infinity;
  private pingedAtS = -Infinity;
  private request: Unacknowledged | undefined;
  private done: Unacknowledged | undefined;
  private listening = false;
  /** Mail has come from a manager that it has not heard take office. */
  private behind = false;
  private readonly upTopic: string;

  /** `before` is that of the vehicle's last trip. */
  constructor(
    private readonly vin: string,
    private readonly boot: number,
    private readonly topics: Topics,
    private readonly port: Port,
    before?: Uplink,
  ) {
    this.clock = before?.clock ?? new ClockSync();
    if (before) [this.epoch, this.heartbeatAtS] = [before.epoch, before.heartbeatAtS];
    this.upTopic = topics.up(vin);
  }

  get owesDone(): boolean {
    return this.done !== undefined;
  }

  hearsManager(nowS: number): boolean {
    return nowS - this.heartbeatAtS <= STALE_AFTER_S;
  }

  /** A little more than a round trip, whose half is the clock error. */
  patienceS(nowS: number): number {
    return RESEND_S + Math.min(0.3, this.clock.errorS(nowS)) - 0.01;
  }

  listen(toHeartbeats: boolean): void {
    if (toHeartbeats === this.listening) return;
    this.listening = toHeartbeats;
    this.port[toHeartbeats ? 'subscribe' : 'unsubscribe'](this.topics.heartbeat);
  }

  /** Returns true if a new manager has taken office. */
  heartbeat({ role, boot: epoch, timeS }: MessageOf<'heartbeat'>, nowS: number): boolean {
    if (role !== 'active' || (epoch < this.epoch && nowS - this.heartbeatAtS < MANAGER_LOST_S)) return false;
    this.behind = false;
    const changed = epoch !== this.epoch;
    if (changed) {
      this.epoch = epoch;
      this.clock.reset();
      this.request = undefined;
    }
    this.clock.hear(timeS, nowS);
    if (this.clock.ageS(timeS, nowS) <= STALE_AFTER_S) this.heartbeatAtS = nowS;
    if (changed) this.ping(nowS);
    return changed;
  }

  /** Whether a message is recent and from the manager in office. */
  believes({ boot, timeS }: Header, nowS: number): boolean {
    if (boot !== this.epoch) {
      this.behind = true;
      this.listen(true);
    }
    return boot === this.epoch && this.clock.ageS(timeS, nowS) <= STALE_AFTER_S;
  }

  publish(topic: string, body: Unstamped, nowS: number, seq = ++this.seq): void {
    const message: Message = {
      sender: this.vin,
      boot: this.boot,
      seq,
      timeS: nowS + this.clock.offsetS,
      ...body,
    };
    this.port.publish(topic, message);
  }

  send(body: Unstamped, nowS: number, seq?: number): void {
    this.publish(this.upTopic, body, nowS, seq);
  }

  /** A newer request replaces one that is still unacknowledged. */
  sendReliably(body: Reliable, nowS: number): void {
    this[body.type === 'done' ? 'done' : 'request'] = { body, seq: ++this.seq, sentAtS: nowS };
    this.send(body, nowS, this.seq);
  }

  acknowledged(seq: number): void {
    if (this.request?.seq === seq) this.request = undefined;
    if (this.done?.seq === seq) this.done = undefined;
  }

  dropRequest(): void {
    this.request = undefined;
  }

  /** A committed vehicle needs neither the manager's clock nor its heartbeats, which are a third of what it would hear. */
  tick(nowS: number, needsClock: boolean): void {
    this.listen(needsClock || this.behind);
    if (this.request) this.resend(this.request, nowS);
    if (this.done) this.resend(this.done, nowS);
    if (!needsClock || nowS - this.pingedAtS < RESEND_S || !this.hearsManager(nowS)) return;
    const errorS = this.clock.errorS(nowS);
    if (nowS - this.pingedAtS < (errorS > 2 * GOOD_CLOCK_S ? RESEND_S : errorS > GOOD_CLOCK_S ? 1 : PING_S))
      return;
    this.ping(nowS);
  }

  private ping(nowS: number): void {
    this.pingedAtS = nowS;
    this.send({ type: 'ping', sentAtS: nowS }, nowS);
  }

  private resend(entry: Unacknowledged, nowS: number): void {
    if (nowS - entry.sentAtS < (!this.listening || this.hearsManager(nowS) ? this.patienceS(nowS) : 1))
      return;
    entry.sentAtS = nowS;
    this.send(entry.body, nowS, entry.seq);
  }
}

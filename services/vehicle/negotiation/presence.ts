/** A vehicle's standing on the road: it asks for a place in its lane, enters, and in the end says farewell. */
import { parseFleetVin } from '../../../protocol/fleet-vin.js';
import { MAX_CLOCK_ERROR_S, TICK_S } from '../../../protocol/limits.js';
import type { Member, Message, MessageOf } from '../../../protocol/messages.js';
import type { Uplink } from './uplink.js';

/** It asks for its place this long before it wants to enter, and earlier over a slow link. */
const JOIN_EARLY_S = 0.5;
/** Having left, it says so this many times, and then for as long as its Done goes unacknowledged, up to a limit. */
const FAREWELLS = 3;
const LINGER_S = 600;

export class Presence {
  stage: 'joining' | 'outside' | 'driving' | 'left' | 'finished' = 'joining';
  /** Its place in the order of its lane; 0 until it has one. */
  ticket = 0;
  /** However late a farewell gets through, it describes this instant. */
  leftAtS = NaN;
  private askedAtS = -Infinity;
  private placeSeq = 0;
  private farewells = 0;
  /** For a trip that began on the road: its boot, and the first message that the manager is known to have meant for it. */
  private outset: { readonly boot: number; fromSeq: number } | undefined;
  /** The manager may have heard of it. */
  private known = false;

  constructor(
    private readonly self: Member,
    private readonly wantedAtS: number,
    private readonly uplink: Uplink,
  ) {}

  /** Call at each step while it is joining. */
  join(nowS: number): void {
    const { uplink } = this;
    const errorS = uplink.clock.errorS(nowS);
    const earlyS = JOIN_EARLY_S + (errorS <= MAX_CLOCK_ERROR_S ? 8 * errorS : 0);
    if (nowS < this.wantedAtS - earlyS || nowS - this.askedAtS < TICK_S * 0.9 || !uplink.hearsManager(nowS))
      return;
    this.askedAtS = nowS;
    const { movementId, vehicleClass } = this.self;
    uplink.send({ type: 'join', movementId, vehicleClass, epoch: uplink.epoch }, nowS);
  }

  /** Returns false for a Place that is old, or that it has not asked this manager for. */
  take({ seq, ticket }: MessageOf<'place'>): boolean {
    if (seq <= this.placeSeq || (this.stage === 'joining' && this.askedAtS === -Infinity)) return false;
    this.placeSeq = seq;
    this.ticket = ticket;
    this.known = true;
    if (this.stage === 'joining') this.stage = 'outside';
    return true;
  }

  newManager(): void {
    this.placeSeq = 0;
    // A new manager writes only in answer to what it has heard, which is of this trip once that has a place.
    if (this.outset) this.outset.fromSeq = this.ticket === 0 ? Infinity : 0;
    if (this.stage !== 'outside') return;
    this.stage = 'joining';
    this.askedAtS = -Infinity;
  }

  /** A manager that it cannot hear may have been replaced by one that does not know of it. */
  mayEnter(nowS: number): boolean {
    return nowS >= this.wantedAtS - 1e-6 && this.uplink.hearsManager(nowS);
  }

  enter(): void {
    this.stage = 'driving';
    this.known = true;
  }

  /** Begins the trip on the road, with no Join. */
  setOut(boot: number): void {
    this.outset = { boot, fromSeq: Infinity };
    this.enter();
  }

  /** Mail for the vehicle's last trip may still be on its way, and its positions are those of another route. */
  isNews(mail: Extract<Message, { recipient: string }>): boolean {
    const { outset } = this;
    if (!outset || mail.type === 'pong' || this.stage === 'left') return true;
    if (mail.type === 'reject' && mail.reason === 'duplicateVin') return true;
    if (mail.type === 'place' && mail.tripBoot === outset.boot)
      outset.fromSeq = Math.min(outset.fromSeq, mail.seq);
    return mail.seq >= outset.fromSeq;
  }

  /** Returns false if it has left already. */
  leave(reservationId: number, nowS: number): boolean {
    if (this.stage === 'left' || this.stage === 'finished') return false;
    this.stage = 'left';
    this.leftAtS = nowS;
    // A fleet speaks for its own. Any other vehicle is there until the manager has heard this.
    if (this.known && !parseFleetVin(this.self.vin))
      this.uplink.sendReliably({ type: 'done', reservationId, left: true }, nowS);
    return true;
  }

  /** Call at each step once it has left. Returns whether it owes a last State. */
  linger(nowS: number): boolean {
    const owesDone = this.uplink.owesDone && nowS - this.leftAtS < LINGER_S;
    if (this.farewells++ < FAREWELLS || owesDone) return this.known;
    this.stage = 'finished';
    return false;
  }
}

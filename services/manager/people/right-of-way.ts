/**
 * One walk or one green, from its booking to the end of its clearance, as a claim in the ledger.
 *
 * The claim stays open for as long as the lamp may be lit, because nobody knows yet who will set out. Once the unit
 * says that the lamp is out, the claim gets its end and plans may be granted behind it. If the unit says nothing, the
 * lamp is out all the same when its last orders lapse, and the claim then allows for somebody slow and unseen.
 */
import { SIGNALS_LIFE_S } from '../../../protocol/signal-times.js';
import type { Area } from '../ledger/claims.js';
import type { Term } from '../state/term.js';
import { liveReservationId } from '../traffic/outlook.js';
import type { RoadsideLink } from './roadside-link.js';

/** From an order to the Report that it has been obeyed, on a good link. */
const ECHO_S = 0.3;

export interface Clearance {
  /** From the lamp going out until the ground should be empty, and the same when the unit cannot be heard. */
  readonly seenS: number;
  readonly blindS: number;
}

/** What the unit's last Report says of the lamp. `clear` means that its clearance is over too. */
export type Lamp = 'lit' | 'out' | 'clear';

export type Stage =
  | { readonly name: 'closed' }
  | { readonly name: 'booked'; readonly fromS: number }
  /** The unit is told to light the lamp. `litAtS` is when it first said that it had. */
  | { readonly name: 'open'; readonly fromS: number; readonly litAtS: number }
  /** It has been told since `sinceS` to put the lamp out. `inherited`: by a manager that did not light it. */
  | { readonly name: 'closing'; readonly sinceS: number; readonly inherited: boolean };

export class RightOfWay {
  stage: Stage = { name: 'closed' };
  /** The end of the last clearance. A new booking may begin before it. */
  clearedS = -Infinity;
  private watchedUntilS = -Infinity;
  /** A Report made after this shows all who set out. Infinity once the clearance has been narrowed. */
  private allSeenS = Infinity;

  constructor(
    private readonly term: Term,
    private readonly link: RoadsideLink,
    readonly id: string,
    readonly area: Area,
    readonly clearance: Clearance,
  ) {}

  /** On taking office: the last manager may have lit the lamp a moment ago. */
  inherit(nowS: number): void {
    this.stage = { name: 'closing', sinceS: nowS, inherited: true };
    this.keepOpen(nowS, SIGNALS_LIFE_S);
  }

  /** The soonest that the plans which are held allow. */
  earliestS(nowS: number): number {
    return Math.max(nowS, this.term.ledger.freeFromS(this.area));
  }

  /** Books or moves a start. If the ledger refuses, nothing stays booked: what is in the way may need a plan to leave. */
  book(fromS: number, forS: number, nowS: number): boolean {
    const { stage, term, id, area } = this;
    if (stage.name !== 'closed' && stage.name !== 'booked') return false;
    const untilS = fromS + forS + ECHO_S + this.clearance.seenS;
    if (!this.link.isFresh(nowS) || !term.ledger.claim({ id, area, fromS, untilS, open: true }, nowS)) {
      this.cancel(nowS);
      return false;
    }
    if (stage.name === 'closed' || Math.abs(stage.fromS - fromS) > ECHO_S) term.scheduleBy(nowS);
    this.stage = { name: 'booked', fromS };
    return true;
  }

  cancel(nowS: number): void {
    if (this.stage.name !== 'booked') return;
    this.stage = { name: 'closed' };
    this.term.ledger.unclaim(this.id);
    this.term.scheduleBy(nowS);
  }

  /** Opens a booking that is due, once every vehicle that was planned before it has been seen to leave. */
  open(nowS: number): boolean {
    if (this.stage.name !== 'booked' || nowS < this.stage.fromS - 1e-6 || !this.isEmpty()) return false;
    this.stage = { name: 'open', fromS: nowS, litAtS: Infinity };
    return true;
  }

  close(nowS: number): void {
    if (this.stage.name === 'open') this.stage = { name: 'closing', sinceS: nowS, inherited: false };
  }

  /** Each tick. `leftS` is how much longer an open one is expected to last. */
  follow(lamp: Lamp, leftS: number, nowS: number): void {
    const { stage, link, clearance } = this;
    if (stage.name === 'open') {
      const lit = lamp === 'lit' && link.madeAfterS >= stage.fromS;
      if (lit && stage.litAtS === Infinity) this.stage = { ...stage, litAtS: nowS };
      this.keepOpen(nowS, leftS + ECHO_S);
    } else if (stage.name === 'closing') {
      if (lamp !== 'lit' && link.madeAfterS >= stage.sinceS) {
        this.settle(nowS, stage.inherited && lamp === 'clear' ? 0 : clearance.seenS);
      } else if (nowS >= stage.sinceS + SIGNALS_LIFE_S) this.settle(nowS, clearance.blindS);
      else this.keepOpen(nowS, ECHO_S);
    }
    // A unit that falls silent before it has seen who set out, or how fast they are, leaves that unknown.
    if (link.isFresh(nowS) && link.madeAfterS >= this.watchedUntilS) this.watchedUntilS = -Infinity;
    else if (!link.isFresh(nowS) && this.watchedUntilS > -Infinity) {
      this.reserveUntil(this.clearedS + clearance.blindS - clearance.seenS, nowS);
      this.watchedUntilS = -Infinity;
    }
    if (nowS > this.clearedS + this.area.marginS + 1) this.term.ledger.unclaim(`${this.id}/clearance`);
  }

  /**
   * Keeps the rest of a clearance for `area` alone, once the unit has had time to see all who set out. From then on,
   * their own claim keeps every vehicle off until they are across. Only while the link is fresh.
   */
  narrow(area: Area, nowS: number): void {
    if (this.link.madeAfterS < this.allSeenS) return;
    this.allSeenS = Infinity;
    if (nowS < this.clearedS) this.claimClearance(area, nowS);
  }

  /** Whether nothing is on the ground or on its way there, going by where vehicles were last heard. */
  isEmpty(): boolean {
    const { term, area } = this;
    if (term.ledger.obstacles.some((obstacle) => area.isTouchedBy(obstacle))) return false;
    for (const { driven } of term.ledger.claims()) if (driven && area.isTouchedBy(driven)) return false;
    for (const track of term.vehicles.all()) {
      const stretch = area.stretchOf(track.course);
      if (!stretch) continue;
      // One that is known only from a record, or as another's predecessor, may be anywhere.
      if (!track.state && !track.placed && !track.cleared) return false;
      if (liveReservationId(term, track) !== 0 && (track.state?.positionM ?? -Infinity) < stretch.toM)
        return false;
    }
    return true;
  }

  private keepOpen(nowS: number, forS: number): void {
    const { id, area, clearance } = this;
    this.term.ledger.seize({ id, area, fromS: -Infinity, untilS: nowS + forS + clearance.seenS, open: true });
  }

  private settle(nowS: number, forS: number): void {
    this.stage = { name: 'closed' };
    this.term.ledger.unclaim(this.id);
    this.reserveUntil(nowS + forS, nowS);
    if (forS === this.clearance.seenS) this.watchedUntilS = nowS + SIGNALS_LIFE_S;
  }

  private reserveUntil(untilS: number, nowS: number): void {
    this.clearedS = Math.max(this.clearedS, untilS);
    this.allSeenS = nowS + SIGNALS_LIFE_S;
    this.claimClearance(this.area, nowS);
  }

  private claimClearance(area: Area, nowS: number): void {
    const { id, term, clearedS: untilS } = this;
    term.ledger.seize({ id: `${id}/clearance`, area, fromS: -Infinity, untilS, open: false });
    term.scheduleBy(nowS);
  }
}

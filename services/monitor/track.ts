/** The States heard from one vehicle, and where they put it at a given instant. */
import type { Course } from '../../protocol/geometry/course.js';
import { wrapAngle } from '../../protocol/geometry/path.js';
import { TICK_S, UNHEARD_AFTER_S } from '../../protocol/limits.js';
import type { State } from '../../protocol/messages.js';

export type Sighting =
  /** Nothing heard from before that instant. */
  | { readonly kind: 'early' }
  | { readonly kind: 'outside' | 'placed' | 'left' | 'silent'; readonly state: State };

/** Unix time in a double is good to about a quarter of a microsecond. */
const SAME_INSTANT_S = 1e-5;
const MAX_STATES = 600;
const STANDING_MPS = 0.05;

function mix(from: number, to: number, share: number): number {
  return from + (to - from) * share;
}

export class Track {
  /** Its fleet or an operator has said that it is off the road, and it has not spoken since. */
  gone = false;
  /** The monitor itself has been deaf since the last State, so the vehicle may have done anything. */
  doubted = false;
  /** The boot of the manager that last listed it as unheard. */
  missedBy?: number;
  private readonly states: State[];

  constructor(
    first: State,
    readonly course: Course,
  ) {
    this.states = [first];
  }

  get latest(): State {
    return this.states[this.states.length - 1];
  }

  /** Whether it must still be where it was last heard: at rest, with no plan that it would drive blind. */
  get parked(): boolean {
    const { speedMps, accelerationMps2, reservationId, phase } = this.states[0];
    const staying = phase === 'broken' || (reservationId === 0 && accelerationMps2 <= 0);
    return staying && speedMps < STANDING_MPS && !this.doubted && this.states.length === 1;
  }

  add(state: State): void {
    const { states } = this;
    const before = states.findLastIndex((other) => other.timeS < state.timeS + SAME_INSTANT_S);
    if (before >= 0 && state.timeS - states[before].timeS < SAME_INSTANT_S) {
      // A vehicle that leaves between beats may stamp its last two States alike.
      if (state.seq > states[before].seq) states[before] = state;
      return;
    }
    states.splice(before + 1, 0, state);
    if (states.length > MAX_STATES) states.shift();
    if (state !== this.latest) return;
    this.gone = this.doubted = false;
    this.missedBy = undefined;
  }

  /** Instants must be asked for in order: what lies before them is dropped. */
  at(timeS: number): Sighting {
    const { states } = this;
    while (states.length > 1 && states[1].timeS < timeS + SAME_INSTANT_S) states.shift();
    const [from, to] = [states[0], states.at(1)];
    const ageS = timeS - from.timeS;
    if (ageS < -SAME_INSTANT_S) return { kind: 'early' };
    if (from.phase === 'left') return { kind: 'left', state: from };
    if (from.phase === 'outside')
      return { kind: to || ageS < UNHEARD_AFTER_S ? 'outside' : 'silent', state: from };
    if (ageS < SAME_INSTANT_S) return { kind: 'placed', state: from };
    if (to && (to.timeS - from.timeS <= UNHEARD_AFTER_S || Math.abs(to.positionM - from.positionM) < 0.05)) {
      return { kind: 'placed', state: this.between(from, to, timeS) };
    }
    return { kind: 'silent', state: from };
  }

  private between(from: State, to: State, timeS: number): State {
    const spanS = to.timeS - from.timeS;
    const share = (timeS - from.timeS) / spanS;
    const state = {
      ...from,
      timeS,
      xM: mix(from.xM, to.xM, share),
      yM: mix(from.yM, to.yM, share),
      headingRad: from.headingRad + wrapAngle(to.headingRad - from.headingRad) * share,
      speedMps: mix(from.speedMps, to.speedMps, share),
      positionM: mix(from.positionM, to.positionM, share),
    };
    if (spanS > 1.5 * TICK_S) this.bend(state, from, to, share);
    state.headingRad = wrapAngle(state.headingRad);
    return state;
  }

  /** Over lost broadcasts a straight line cuts the corner of a turn, so add the route's curve to it. */
  private bend(state: State, from: State, to: State, share: number): void {
    const sagM = ((to.speedMps - from.speedMps) * (to.timeS - from.timeS) * share * (1 - share)) / 2;
    state.positionM = Math.min(Math.max(state.positionM - sagM, from.positionM), to.positionM);
    const [start, end, here] = [from, to, state].map(({ positionM }) => this.course.bodyAt(positionM));
    state.xM += here.x - mix(start.x, end.x, share);
    state.yM += here.y - mix(start.y, end.y, share);
    state.headingRad += here.heading - mix(start.heading, end.heading, share);
  }
}

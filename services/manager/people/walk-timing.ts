/**
 * When people get their walk under a policy that is no signal. A walk stops nearly every lane, whichever crossing it
 * is on, so those who come within a short time of each other cross together, and traffic has a turn in between.
 */
import type { Course } from '../../../protocol/geometry/course.js';
import type { Term } from '../state/term.js';
import type { RightOfWay } from './right-of-way.js';

/** The first to press waits this long for company. */
const GATHER_S = 14;
/** Traffic's turn, from the end of one clearance to the next walk. */
const TRAFFIC_S = 15;
/** A crossing may join a round this much later than the others. */
const JOIN_S = 5;
/** While a vehicle has lost this long, traffic's turn goes on, up to the limit on people's wait. */
const BACKED_UP_S = 25;

export interface Call {
  readonly way: RightOfWay;
  readonly pressedAtS: number;
  /** The soonest that the ledger allows, and the latest that the limit on waiting does. */
  readonly earliestS: number;
  readonly latestS: number;
}

/** A vehicle that has yet to be let through, and when it would have reached the line on an empty road. */
export interface Waiting {
  readonly course: Course;
  readonly idealS: number;
}

export class WalkTiming {
  private begunAtS = -Infinity;
  private readonly served = new Set<RightOfWay>();

  constructor(
    private readonly term: Term,
    private readonly ways: readonly RightOfWay[],
  ) {}

  noteWalk(way: RightOfWay, nowS: number): void {
    if (nowS > this.begunAtS + JOIN_S + 1) {
      this.begunAtS = nowS;
      this.served.clear();
    }
    this.served.add(way);
  }

  /** A start for each call. */
  startsS(calls: readonly Call[], drivers: readonly Waiting[], nowS: number): number[] {
    const { ledger, vehicles } = this.term;
    const { radioRangeM } = this.term.junction.rules;
    const agents = [...vehicles.all()].filter(
      ({ vin, cleared, state }) =>
        !cleared && !ledger.get(vin) && (state?.positionM ?? -Infinity) > -radioRangeM,
    );
    const waiting = [...agents, ...drivers];
    const goesNow = ({ way, earliestS }: Call): boolean =>
      (earliestS <= this.begunAtS + JOIN_S && !this.served.has(way)) ||
      this.term.held ||
      !waiting.some(({ course }) => way.area.stretchOf(course));
    const later = calls.filter((call) => !goesNow(call));
    const underWay = this.ways.some(({ stage }) => stage.name === 'open' || stage.name === 'closing');
    const clearedS = Math.max(
      ...this.ways.map((way) => Math.max(way.clearedS, underWay ? nowS + way.clearance.seenS : -Infinity)),
    );
    const wantedS = waiting.some(({ idealS }) => nowS - idealS > BACKED_UP_S)
      ? Infinity
      : Math.max(
          Math.min(...later.map(({ pressedAtS }) => pressedAtS)) + GATHER_S,
          clearedS + TRAFFIC_S,
          Math.max(...later.map(({ earliestS }) => earliestS)) - JOIN_S,
        );
    const roundS = Math.min(wantedS, ...later.map(({ latestS }) => latestS));
    return calls.map((call) => (later.includes(call) ? roundS : call.earliestS));
  }
}

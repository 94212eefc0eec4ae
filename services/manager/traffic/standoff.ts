/**
 * Two vehicles that have stopped in the zone may each be inside the room that the other's plans would ask for, though
 * their bodies are clear. Nobody can reverse, so they would wait for ever. Once one has stood for a while, another
 * may therefore drive past it, if the two real bodies never come nearer than they already are, or than its envelope.
 */
import type { State } from '../../../protocol/messages.js';
import { isFaulty } from '../../../protocol/stopping.js';
import { comesWithin } from '../ledger/sweep.js';
import type { Term } from '../state/term.js';
import { isHeard, type Track } from '../state/vehicles.js';

const STOOD_FOR_S = 4;
const LEAST_GAP_M = 0.05;
const SIDE_GAP_M = 0.2;
/** Past the zone, only vehicles on the same lane can meet. */
const REACH_M = 15;

export class Standoffs {
  private readonly standingSinceS = new WeakMap<Track, number>();

  constructor(private readonly term: Term) {}

  /** Call at each survey for a stranded vehicle. Returns those that may pass it where it stands. */
  passersOf(standing: Track, nowS: number): Set<string> | undefined {
    const { state } = standing;
    if (!state || state.speedMps > 0 || isFaulty(state) || !isHeard(standing, nowS))
      return void this.standingSinceS.delete(standing);
    const sinceS = this.standingSinceS.get(standing) ?? nowS;
    this.standingSinceS.set(standing, sinceS);
    if (nowS - sinceS < STOOD_FOR_S) return undefined;
    return new Set(
      [...this.term.vehicles.all()]
        .filter((other) => other !== standing && this.canPass(other, standing, state))
        .map(({ vin }) => vin),
    );
  }

  private canPass({ state, course }: Track, standing: Track, body: State): boolean {
    if (!state || state.positionM <= this.term.conflicts.waitLineM(course.route.from.id)) return false;
    if (
      course.route.to === standing.course.route.to &&
      body.positionM - standing.course.route.zoneM > state.positionM - course.route.zoneM &&
      body.positionM > standing.course.route.zoneM
    )
      return false;
    const { positionM } = state;
    let gapM = SIDE_GAP_M + course.acrossM;
    while (gapM >= LEAST_GAP_M && comesWithin(gapM, course, positionM, positionM, body)) gapM *= 0.7;
    return gapM >= LEAST_GAP_M && !comesWithin(gapM, course, positionM, course.clearM + REACH_M, body);
  }
}

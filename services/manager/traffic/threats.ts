/** Whether one hazard threatens one moving vehicle, and where that vehicle must then stop. */
import { CELL_M, clearUntilM } from '../../../protocol/kernel/authority.js';
import { sharesRoad } from '../../../protocol/stopping.js';
import { seenBy } from '../ledger/conflicts.js';
import type { Term } from '../state/term.js';
import type { Hazard, Mover } from './outlook.js';

/** A hazard must be sure to have gone this long before a vehicle comes. Clock errors are on top. */
const GONE_BY_S = 0.2;

/** `prospective`: the hazard is a vehicle that has not been called back yet. */
export function threatTo(term: Term, mover: Mover, known: Hazard, prospective: boolean): number | undefined {
  const { conflicts, ledger } = term;
  const { track, positionM, hardStopM } = mover;
  const { course } = track;
  const hazard = seenBy(known, track.vin, course, positionM);
  if (hazard.vin === track.vin || hazard.passers?.has(track.vin)) return undefined;
  if (hazard.spares?.(mover)) return undefined;
  if (!hazard.course) return conflicts.blockedAtM(course, positionM, hazard);
  if (mover.approaching || conflicts.isBehind(hazard, course, positionM)) return undefined;

  const [own, other] = [course.route, hazard.course.route];
  // The order of a lane holds however old a State is.
  const ticket = term.vehicles.get(hazard.vin)?.ticket ?? 0;
  if (
    own.from === other.from &&
    ticket > track.ticket &&
    (own === other || hazard.fromM < 0 || positionM < 0)
  )
    return undefined;
  if (prospective && !hazard.certain && wasPlannedFirst(term, mover, hazard.vin)) return undefined;
  const inLine = own.from === other.from || own.to === other.to;
  // On a shared road it is enough to stop behind where the hazard comes to rest.
  const behindM = (): number | undefined =>
    inLine
      ? conflicts.blockedAtM(course, positionM, { ...hazard, fromM: Math.max(hazard.fromM, hazard.restM) })
      : undefined;
  const meetingM = meetingOf(term, mover, hazard, prospective);
  if (meetingM === undefined) {
    // A follower leaves its plan by itself when its predecessor does, so those behind it must be ready for that.
    const { state } = hazard;
    const follows =
      state && ledger.get(track.vin)?.afterVin === hazard.vin && sharesRoad(state, own.movement.id);
    const willStop = prospective || state?.committed === false;
    return follows && willStop && mover.planId !== 0
      ? (behindM() ?? hazard.restM - state.lengthM)
      : undefined;
  }
  // Braking in the way of a vehicle that will not stop is worse than driving on.
  if (hazard.runaway && !inLine && meetingM < hardStopM) return undefined;
  // Stopping short of all that the hazard has yet to cross lets it drive on later, so the two cannot lock.
  const clearOfM =
    own.from === other.from
      ? undefined
      : conflicts.blockedAtM(course, positionM, { ...hazard, toM: Infinity });
  const limitM = behindM() ?? meetingM;
  const entering =
    clearOfM !== undefined && clearOfM < own.zoneM && clearOfM >= hardStopM && mover.planId !== 0;
  return entering ? Math.min(clearOfM, limitM) : limitM;
}

/**
 * A call-back only makes a vehicle later, which cannot harm one that goes before it. Were both taken to threaten each
 * other, each would wait for the other to give way. Stored plans may be on another clock, but they share it.
 */
function wasPlannedFirst(
  { ledger, vehicles, conflicts }: Term,
  { track: { vin, plan, inherited }, planId }: Mover,
  otherVin: string,
): boolean {
  const [own, other] = [ledger.get(vin), ledger.get(otherVin)];
  if ((plan && planId === 0) || inherited || !own || !other || vehicles.get(otherVin)?.inherited)
    return false;
  const gate = conflicts.between(own.course, other.course).gates.at(-1);
  return gate !== undefined && own.trajectory.timeAt(gate.firstM) < other.trajectory.timeAt(gate.secondM);
}

/** The first place where the hazard may be when the vehicle gets there. */
function meetingOf(term: Term, mover: Mover, hazard: Hazard, prospective: boolean): number | undefined {
  const { track, positionM, path, planId, hardStopM } = mover;
  const marginS = GONE_BY_S + (term.ledger.get(track.vin)?.padS ?? 0);
  // One that is stopping, or whose plan is unknown, may come late, and so meet what it would have passed ahead of.
  const mayBeLate = planId === 0 ? !prospective : !track.plan && (!hazard.certain || hardStopM < mover.lineM);
  const cells = term.conflicts.contactsWith(track.course, hazard);
  const [leastM, mostM] = [hazard.fromM - CELL_M, hazard.toM + CELL_M];
  const firstM = clearUntilM(cells, positionM, Infinity, () => 0, {
    leastM: () => leastM,
    mostM: () => mostM,
  });
  if (!path || firstM === Infinity) return firstM < Infinity ? firstM : undefined;
  const late = mayBeLate && (firstM >= hardStopM || !hazard.certain);
  const metM = clearUntilM(cells, firstM, Infinity, (atM) => path.timeAt(atM), {
    leastM: (timeS) => Math.max(leastM, hazard.leastM(timeS - marginS)),
    mostM: (timeS) => (late ? mostM : Math.min(mostM, hazard.mostM(timeS))),
  });
  return metM < Infinity ? metM : undefined;
}

/**
 * Fail-safe spacing. Wherever the first vehicle fails, the second must be able to stop short of it once it has been
 * told. So the second may not pass its own point of no return until the first is sure to stop beyond the ground
 * that they share, and for as long again as the news would take.
 */
import type { Failure } from '../../../protocol/fail-safe.js';
import type { Trajectory } from '../../../protocol/geometry/trajectory.js';
import type { Rules } from '../../../protocol/junction.js';
import type { Conflict, Motion } from './conflicts.js';

const SAMPLE_S = 0.25;

function stopM(trajectory: Trajectory, timeS: number, brakingMps2: number): number {
  return trajectory.positionAt(timeS) + trajectory.speedAt(timeS) ** 2 / (2 * brakingMps2);
}

/** `lateS` and `forgivenM` are as in `Separation.safeAfter`. */
export function survives(
  { brakingMps2, noticedS }: Failure,
  first: Motion,
  second: Motion,
  { gates, partedM }: Conflict,
  rules: Rules,
  lateS: number,
  forgivenM: number,
): boolean {
  const [ahead, behind] = [first.trajectory, second.trajectory];
  const [its, own] = [first.course.route, second.course.route];
  const emergencyMps2 = rules.emergencyBrakingMps2;
  const neededS = lateS + noticedS + second.course.grade.lagS;
  const leadS = (firstM: number, secondM: number): number =>
    behind.pastStoppingS(secondM, emergencyMps2) - ahead.pastStoppingS(firstM, brakingMps2);
  const sameEntry = its.from === own.from;
  if (!sameEntry && leadS(partedM, gates[0].secondM) < neededS) {
    const startM = its.to === own.to ? behind.first.positionM : -Infinity;
    if (gates.some(({ firstM, secondM }) => secondM >= startM && leadS(firstM, secondM) < neededS))
      return false;
  }
  if (!sameEntry && its.to !== own.to) return true;

  // On a shared road the same holds at every instant. Times are those at which the first fails.
  const { lengthM } = first.course.vehicleClass;
  const errorsM = first.course.grade.alongM + second.course.grade.alongM;
  const fixedM = (sameEntry ? 0 : own.zoneM - its.zoneM) - lengthM - rules.standstillGapM - errorsM;
  const joinsS = sameEntry ? -Infinity : behind.pastStoppingS(own.zoneM, emergencyMps2);
  const fromS = Math.max(ahead.first.timeS, behind.first.timeS - lateS, joinsS - neededS);
  const toS = ahead.pastStoppingS(its.to === own.to ? its.endM + lengthM : partedM, brakingMps2);
  for (let timeS = fromS; timeS < toS + SAMPLE_S; timeS += SAMPLE_S) {
    const atS = Math.min(timeS, toS);
    if (atS < fromS) break;
    const spareM = stopM(ahead, atS, brakingMps2) + fixedM - stopM(behind, atS + neededS, emergencyMps2);
    if (spareM < -forgivenM) return false;
  }
  return true;
}

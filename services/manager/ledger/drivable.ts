/** A plan that its vehicle cannot drive would be safe only on paper, so the ledger checks the physics too. */
import { MAX_KNOTS } from '../../../protocol/limits.js';
import type { Motion } from './conflicts.js';

/** Rounding, in metres and in metres a second. */
const SLACK = 0.02;

export function isDrivable({ course, trajectory }: Motion): boolean {
  const { knots } = trajectory;
  const { accelerationMps2, brakingMps2 } = course.limits;
  if (knots.length > MAX_KNOTS || !(trajectory.last.positionM >= course.route.endM - SLACK)) return false;
  const withinEachStep = knots.every((to, i) => {
    if (i === 0) return true;
    const from = knots[i - 1];
    const forS = to.timeS - from.timeS;
    const gainMps = to.speedMps - from.speedMps;
    return (
      forS > 0 &&
      Math.abs(to.positionM - from.positionM - ((from.speedMps + to.speedMps) / 2) * forS) < SLACK &&
      gainMps < accelerationMps2 * forS + SLACK &&
      gainMps > -brakingMps2 * forS - SLACK &&
      to.speedMps < course.fastest.speedAtPosition(to.positionM) + SLACK
    );
  });
  const ahead = course.fastest.knots.filter(({ positionM }) => positionM > trajectory.first.positionM);
  return (
    withinEachStep &&
    ahead.every((limit) => trajectory.speedAtPosition(limit.positionM) < limit.speedMps + SLACK)
  );
}

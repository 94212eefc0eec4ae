/** The healed phase that ends each faulty run. */
import type { State } from '../../../protocol/messages.js';
import { overlap } from '../../monitor/collisions.js';
import type { Simulation } from '../simulation.js';
import type { VirtualVehicle } from '../virtual-vehicle.js';
import type { World } from '../world.js';
import type { Checkers } from './checkers.js';
import { tidyUp } from './mishaps.js';

/** A trip must end at least this often until the road is empty. It exceeds a signal's cycle. */
const STUCK_AFTER_S = 180;

const WEDGED_AFTER_S = 60;
/** Nobody would drive through a smaller gap. */
const WEDGED_GAP_M = 0.3;

/** Vehicles that stopped in the zone, each with another's body in its way. None can reverse, so one must be towed. */
function wedgedOne({ frame, vehicles }: World): VirtualVehicle | undefined {
  const standing = frame.filter(({ positionM, speedMps }) => positionM > 0 && speedMps === 0);
  const isBlocked = (own: State): boolean => {
    const { course } = vehicles.find(({ vin }) => vin === own.sender) as VirtualVehicle;
    const size = { lengthM: own.lengthM + 2 * WEDGED_GAP_M, widthM: own.widthM + 2 * WEDGED_GAP_M };
    for (let atM = own.positionM + 0.5; atM < course.route.endM; atM += 0.5) {
      const { x: xM, y: yM, heading: headingRad } = course.bodyAt(atM);
      if (standing.some((other) => other !== own && overlap({ xM, yM, headingRad, ...size }, other)))
        return true;
    }
    return false;
  };
  return standing.every(isBlocked) ? vehicles.find(({ vin }) => vin === standing[0]?.sender) : undefined;
}

/** Runs a healed world until the road is empty, or a checker objects. Returns how many were wedged, and towed. */
export function drain(run: Simulation, checkers: Checkers): number {
  let wedged = 0;
  const { world, journal } = run;
  journal.progressAtS = world.nowS;
  while ((!world.drained || checkers.busy) && checkers.violations.length === 0) {
    // Again and again, since a command may be lost or come too soon.
    if (Number.isInteger(world.nowS / 2)) tidyUp(world);
    const stuck =
      world.nowS - journal.progressAtS > WEDGED_AFTER_S &&
      Number.isInteger(world.nowS / 10) &&
      wedgedOne(world);
    if (stuck) {
      world.tow(stuck);
      wedged++;
    }
    run.step();
    checkers.inspect();
    if (world.nowS - journal.progressAtS > STUCK_AFTER_S)
      checkers.report('stuck', `${world.vehicles.length} vehicles`);
  }
  return wedged;
}

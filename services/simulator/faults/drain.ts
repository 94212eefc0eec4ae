import type { Simulation } from '../simulation.js';
import type { Checkers } from './checkers.js';
import { tidyUp } from './mishaps.js';

/** A trip must end at least this often until the road is empty. It exceeds a signal's cycle. */
const STUCK_AFTER_S = 180;

/** Runs a healed world until the road is empty, or a checker objects. */
export function drain(run: Simulation, checkers: Checkers): void {
  const { world, journal } = run;
  journal.progressAtS = world.nowS;
  while ((!world.drained || checkers.busy) && checkers.violations.length === 0) {
    // Again and again, since a command may be lost or come too soon.
    if (Number.isInteger(world.nowS / 2)) tidyUp(world);
    run.step();
    checkers.inspect();
    if (world.nowS - journal.progressAtS > STUCK_AFTER_S)
      checkers.report('stuck', `${world.vehicles.length} vehicles`);
  }
}

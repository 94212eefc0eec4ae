/** A command to a body, with the fallback that stops the body on its path should the agent die. */
import type { Course } from '../../../protocol/geometry/course.js';
import { TICK_S } from '../../../protocol/limits.js';
import type { Controls, DriveCommand } from '../body/body.js';
import type { Linkage } from './linkage.js';
import type { Motion } from './motion.js';
import { curvatureFor } from './steering.js';

const LONGEST_FALLBACK_TICKS = 600;

/** All that a fallback is worked out from. */
export interface Stop {
  readonly course: Course;
  /** The body as it is when the command is given. Working out the fallback uses it up. */
  readonly from: Motion;
  readonly linkage: Linkage;
  /** What the command is meant to bring about, and how long the body holds it. */
  readonly accelerationMps2: number;
  readonly curvature: number;
  readonly afterS: number;
  readonly brakingMps2: number;
}

/** Drives the model of the body to rest with the agent's own steering, and notes the controls on the way. */
function fallbackOf(stop: Stop, speedMps: number): Controls[] {
  const { course, from: motion, linkage, afterS, brakingMps2 } = stop;
  const step = (commandMps2: number, steered: number): void => {
    motion.predict(commandMps2, steered);
    motion.predictAcross();
  };
  for (let ticks = Math.floor(afterS / TICK_S + 1e-9); ticks > 0; ticks--)
    step(stop.accelerationMps2, stop.curvature);
  const entries: Controls[] = [];
  const accelerationMps2 = linkage.pedalMps2(-brakingMps2);
  do {
    speedMps = Math.max(0, speedMps - brakingMps2 * TICK_S);
    const steered = curvatureFor(
      course,
      motion,
      motion.pedal.lagS > 0 ? motion.accelerationMps2 : -brakingMps2,
    );
    entries.push({ accelerationMps2, steeringRad: linkage.steeringRad(steered, motion.speedMps), speedMps });
    step(-brakingMps2, steered);
  } while (motion.speedMps + speedMps > 0 && entries.length < LONGEST_FALLBACK_TICKS);
  return entries;
}

/** Few fallbacks are ever played, so each is worked out when it is first read. It copies and prints like any field. */
export class Command implements DriveCommand {
  static readonly #lazily: PropertyDescriptor = {
    enumerable: true,
    get(this: Command): Controls[] {
      return (this.#fallback ??= fallbackOf(this.#stop, this.speedMps));
    },
  };

  readonly accelerationMps2: number;
  readonly steeringRad: number;
  readonly speedMps: number;
  declare readonly fallback: readonly Controls[];
  readonly #stop: Stop;
  #fallback: Controls[] | undefined;

  constructor({ accelerationMps2, steeringRad, speedMps }: Required<Controls>, stop: Stop) {
    this.accelerationMps2 = accelerationMps2;
    this.steeringRad = steeringRad;
    this.speedMps = speedMps;
    this.#stop = stop;
    Object.defineProperty(this, 'fallback', Command.#lazily);
  }
}

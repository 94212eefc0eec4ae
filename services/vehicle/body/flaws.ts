/** The steady errors of a body: those that it declares, and those that wear gives a simulated one. */
import type { BodyFigures, Flaws } from '../../../protocol/body.js';
import { TICK_S } from '../../../protocol/limits.js';
import type { Random } from '../../runtime/random.js';

export const DEGREE_RAD = Math.PI / 180;

export const FLAWLESS: Flaws = {
  speedScale: 1,
  steeringTrimRad: 0,
  steeringGain: 1,
  understeerRadPerMps2: 0,
  headingBiasRad: 0,
  headingNoiseRad: 0,
  poseAgeS: 0,
  fixPeriodS: TICK_S,
  deadBandMps2: 0,
  brakeGain: 1,
};

export const FLAW_NAMES = Object.keys(FLAWLESS) as (keyof Flaws)[];

/** The least and the most that full wear adds. */
const WEAR: Record<keyof Flaws, [number, number]> = {
  speedScale: [-0.06, 0.06],
  steeringTrimRad: [-1.5 * DEGREE_RAD, 1.5 * DEGREE_RAD],
  steeringGain: [-0.1, 0.1],
  understeerRadPerMps2: [0, 0.005],
  headingBiasRad: [-1.5 * DEGREE_RAD, 1.5 * DEGREE_RAD],
  headingNoiseRad: [0, 2 * DEGREE_RAD],
  poseAgeS: [0, 0.25],
  fixPeriodS: [0, 0.1],
  deadBandMps2: [0, 0.2],
  brakeGain: [-0.08, 0.08],
};

/** Whether its figures speak of any steady error, or of readings that are not of its centre. */
export function isFlawed(figures: BodyFigures): boolean {
  const { wear, poseAt, poseAheadM } = figures;
  return Boolean(wear || poseAt || poseAheadM) || FLAW_NAMES.some((name) => figures[name] !== undefined);
}

/** With `random`, wear decides those that are not declared. */
export function flawsOf(figures: BodyFigures, random?: Random): Flaws {
  const { wear = 0 } = figures;
  const flaws = { ...FLAWLESS };
  for (const name of FLAW_NAMES) {
    const [least, most] = WEAR[name];
    const worn = random && wear > 0 ? wear * (least + (most - least) * random()) : 0;
    flaws[name] = figures[name] ?? FLAWLESS[name] + worn;
  }
  return flaws;
}

/** How far the point that its readings give is ahead of its centre. */
export function poseOffsetM({ poseAt = 'centre', poseAheadM = 0 }: BodyFigures, wheelbaseM: number): number {
  return poseAheadM + { centre: 0, rearAxle: -wheelbaseM / 2, frontAxle: wheelbaseM / 2 }[poseAt];
}

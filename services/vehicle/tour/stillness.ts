/** Tells from raw readings that a body has been left alone, and where. */
import { wrapAngle } from '../../../protocol/geometry/path.js';
import type { BodyState } from '../body/body.js';

/** One second's worth. */
const READINGS = 10;
/** The two halves of that second may differ by this much, beyond twice the noise that the body declares. */
const DRIFT = { distanceM: 0.1, headingRad: 0.08 };
const MOST_MISSED = 3;
const MOVING_MPS = 0.3;

export function isWhole(reading: BodyState | undefined): reading is BodyState {
  return (
    Boolean(reading) &&
    [reading?.xM, reading?.yM, reading?.headingRad, reading?.speedMps].every(Number.isFinite)
  );
}

export function differs(a: BodyState, b: BodyState, by: typeof DRIFT): boolean {
  return (
    Math.hypot(a.xM - b.xM, a.yM - b.yM) > by.distanceM ||
    Math.abs(wrapAngle(a.headingRad - b.headingRad)) > by.headingRad
  );
}

function meanOf(readings: readonly BodyState[]): BodyState {
  const mean = (of: (reading: BodyState) => number): number =>
    readings.reduce((sum, reading) => sum + of(reading), 0) / readings.length;
  const [{ headingRad: firstRad }] = readings;
  return {
    xM: mean(({ xM }) => xM),
    yM: mean(({ yM }) => yM),
    headingRad: firstRad + mean(({ headingRad }) => wrapAngle(headingRad - firstRad)),
    speedMps: mean(({ speedMps }) => speedMps),
  };
}

export class Stillness {
  private readings: BodyState[] = [];
  private missed = 0;

  constructor(private readonly noiseM: number) {}

  /** Call with every reading. Localisation often skips a beat, but a longer gap may be a hand over the markers. */
  add(reading: BodyState | undefined): void {
    this.missed = isWhole(reading) ? 0 : this.missed + 1;
    if (this.missed > MOST_MISSED) this.readings = [];
    if (isWhole(reading) && this.readings.push({ ...reading }) > READINGS) this.readings.shift();
  }

  /** The mean of the last second's readings, if the body stood still for all of it. */
  get pose(): BodyState | undefined {
    const { readings } = this;
    if (readings.length < READINGS) return undefined;
    const halves = [readings.slice(0, READINGS / 2), readings.slice(READINGS / 2)].map(meanOf);
    const pose = meanOf(readings);
    const by = { ...DRIFT, distanceM: DRIFT.distanceM + 2 * this.noiseM };
    return Math.abs(pose.speedMps) > MOVING_MPS || differs(halves[0], halves[1], by) ? undefined : pose;
  }
}

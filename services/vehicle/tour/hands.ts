/**
 * Notices that a standing vehicle has been carried.
 *
 * Readings that jump while a vehicle drives are a sensor's fault, and to believe them would send it through others.
 * So only a change that begins after the vehicle has come to rest counts as a pair of hands.
 */
import type { BodyFigures } from '../../../protocol/body.js';
import type { Body, BodyState, DriveCommand } from '../body/body.js';
import { poseOffsetM } from '../body/flaws.js';
import { differs, isWhole, Stillness } from './stillness.js';

/** Less than this is a nudge, which the vehicle's own filter follows. */
const CARRIED = { distanceM: 0.9, headingRad: 0.35 };
/** For a body that has not said how noisy its position is. */
const NOISE_M = 0.1;

/** It stands between the agent and the body, to see the readings that the agent leaves out. */
export class Hands implements Body {
  private readonly stillness: Stillness;
  private readonly by: typeof CARRIED;
  private readonly aheadM: number;
  private latest: BodyState | undefined;
  /** Where the body was when it last came to rest: by its agent's estimate, and by its reading. */
  private rest: BodyState[] | undefined;

  constructor(
    private readonly body: Body,
    figures: BodyFigures | undefined,
    wheelbaseM: number,
  ) {
    const noiseM = figures?.positionNoiseM ?? NOISE_M;
    this.stillness = new Stillness(noiseM);
    this.by = { ...CARRIED, distanceM: CARRIED.distanceM + 4 * noiseM };
    this.aheadM = figures ? poseOffsetM(figures, wheelbaseM) : 0;
  }

  /** Where the body's centre is, if it has stood still for a second. */
  get steady(): BodyState | undefined {
    return this.stillness.pose;
  }

  enter(start: BodyState): void {
    this.body.enter(start);
  }

  read(): BodyState {
    const reading = this.body.read();
    this.latest = isWhole(reading) ? this.centreOf(reading) : undefined;
    this.stillness.add(this.latest);
    return reading;
  }

  drive(command: DriveCommand, forS: number): void {
    this.body.drive(command, forS);
  }

  /** Call after each step in which the body was not told to speed up. Returns where it has been set down, if it has. */
  held(believed: BodyState): BodyState | undefined {
    if (believed.speedMps === 0) this.rest ??= [believed, this.latest ?? believed];
    const steady = this.rest && this.steady;
    // Readings that go back to the estimate are a sensor's fault that has ended.
    return steady && this.rest?.every((pose) => differs(steady, pose, this.by)) ? steady : undefined;
  }

  /** Call when the body is told to speed up, or once its new place has been taken note of. */
  moving(): void {
    this.rest = undefined;
  }

  private centreOf(reading: BodyState): BodyState {
    const { xM, yM, headingRad } = reading;
    const { aheadM } = this;
    return { ...reading, xM: xM - aheadM * Math.cos(headingRad), yM: yM - aheadM * Math.sin(headingRad) };
  }
}

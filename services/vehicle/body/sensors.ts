/** What a simulated body reads of itself: noisy, late, rare, askew and off to one side, as its figures say. */
import type { BodyFigures, Flaws } from '../../../protocol/body.js';
import { TICK_S } from '../../../protocol/limits.js';
import { gaussian, type Random } from '../../runtime/random.js';
import type { BodyState } from './body.js';
import { poseOffsetM } from './flaws.js';

export class Sensors {
  /** The steady error of its position. */
  private readonly bias = { xM: 0, yM: 0 };
  private readonly aheadM: number;
  /** The truth at each of the last ticks, newest first. */
  private past: BodyState[] = [];
  private fix: Omit<BodyState, 'speedMps'> | undefined;
  private untilFixS = 0;

  constructor(
    private readonly figures: BodyFigures,
    private readonly flaws: Flaws,
    wheelbaseM: number,
    private readonly random: Random,
  ) {
    this.aheadM = poseOffsetM(figures, wheelbaseM);
    if (!figures.positionBiasM) return;
    const [sizeM, towardRad] = [figures.positionBiasM * Math.sqrt(random()), 2 * Math.PI * random()];
    this.bias = { xM: sizeM * Math.cos(towardRad), yM: sizeM * Math.sin(towardRad) };
  }

  /** A body is put down where its own sensors say that the start is. Returns where that truly is. */
  place(start: BodyState): BodyState {
    const truth = { ...start, xM: start.xM - this.bias.xM, yM: start.yM - this.bias.yM };
    const length = Math.ceil(this.flaws.poseAgeS / TICK_S);
    this.past = Array.from({ length }, (_, i) => moved(truth, -truth.speedMps * (i + 1) * TICK_S));
    return truth;
  }

  /** Call once a tick. */
  read(truth: BodyState): BodyState {
    const { figures, flaws, bias, random } = this;
    const then = moved(this.aged(truth), this.aheadM);
    if (!this.fix || this.untilFixS < TICK_S / 2) {
      this.untilFixS += flaws.fixPeriodS;
      this.fix = {
        xM: then.xM + bias.xM + figures.positionNoiseM * gaussian(random),
        yM: then.yM + bias.yM + figures.positionNoiseM * gaussian(random),
        headingRad:
          then.headingRad +
          flaws.headingBiasRad +
          (flaws.headingNoiseRad && flaws.headingNoiseRad * gaussian(random)),
      };
    }
    this.untilFixS -= TICK_S;
    const { xM, yM, headingRad } = this.fix;
    const speedMps = truth.speedMps * flaws.speedScale + figures.speedNoiseMps * gaussian(random);
    return { xM, yM, headingRad, speedMps };
  }

  private aged(truth: BodyState): BodyState {
    const ticks = this.flaws.poseAgeS / TICK_S;
    if (ticks === 0) return truth;
    const { past } = this;
    past.unshift(truth);
    const [newer, older] = [Math.floor(ticks), Math.ceil(ticks)].map((ago) => past[ago] ?? truth);
    past.length = Math.min(past.length, Math.ceil(ticks));
    const between = (key: 'xM' | 'yM' | 'headingRad'): number =>
      newer[key] + (older[key] - newer[key]) * (ticks % 1);
    return { ...truth, xM: between('xM'), yM: between('yM'), headingRad: between('headingRad') };
  }
}

function moved(state: BodyState, aheadM: number): BodyState {
  if (aheadM === 0) return state;
  const { xM, yM, headingRad } = state;
  return { ...state, xM: xM + aheadM * Math.cos(headingRad), yM: yM + aheadM * Math.sin(headingRad) };
}

/** A body as a user would write one. It shares no code with PAIM's, so it can judge PAIM's controllers. */
import type { Body, BodyState, DriveCommand } from '../../services/index.js';

export interface Flaws {
  readonly lagS?: number;
  readonly deadTimeS?: number;
  readonly steeringLagS?: number;
  readonly fromRest?: boolean;
  /** How far from the offered place it starts. */
  readonly leftM?: number;
  readonly aheadM?: number;
}

const PARTS = 10;
/** With no command it brakes like this. */
const STOP: DriveCommand = { accelerationMps2: -3, steeringRad: 0 };

export class OwnBody implements Body {
  commands = 0;
  state: BodyState = { xM: NaN, yM: NaN, headingRad: NaN, speedMps: NaN };
  private acting = { accelerationMps2: 0, steeringRad: 0 };
  private readonly delayed: DriveCommand[];
  private driven = true;

  constructor(
    private readonly wheelbaseM: number,
    private readonly flaws: Flaws = {},
  ) {
    this.delayed = Array(Math.round((flaws.deadTimeS ?? 0) * 10)).fill(this.acting);
  }

  enter({ xM, yM, headingRad, speedMps }: BodyState) {
    const { leftM = 0, aheadM = 0, fromRest } = this.flaws;
    const [cos, sin] = [Math.cos(headingRad), Math.sin(headingRad)];
    this.state = {
      xM: xM + aheadM * cos - leftM * sin,
      yM: yM + aheadM * sin + leftM * cos,
      headingRad,
      speedMps: fromRest ? 0 : speedMps,
    };
  }

  read() {
    if (!this.driven) this.move(STOP, 0.1);
    this.driven = false;
    return this.state;
  }

  drive(command: DriveCommand, forS: number) {
    this.commands++;
    this.driven = true;
    this.delayed.push(command);
    this.move(this.delayed.shift()!, forS);
  }

  private move(command: DriveCommand, forS: number) {
    const { lagS = 0, steeringLagS = 0 } = this.flaws;
    const partS = forS / PARTS;
    const toward = (from: number, to: number, lag: number) => to + (from - to) * Math.exp(-partS / lag);
    for (let part = 0; part < PARTS; part++) {
      const { xM, yM, headingRad, speedMps } = this.state;
      this.acting = {
        accelerationMps2: toward(this.acting.accelerationMps2, command.accelerationMps2, lagS),
        steeringRad: toward(this.acting.steeringRad, command.steeringRad, steeringLagS),
      };
      const endMps = Math.max(0, speedMps + this.acting.accelerationMps2 * partS);
      const aheadM = ((speedMps + endMps) / 2) * partS;
      const turnRad = (aheadM * Math.tan(this.acting.steeringRad)) / this.wheelbaseM;
      const leftM = (turnRad * this.wheelbaseM) / 2;
      const [cos, sin] = [Math.cos(headingRad + turnRad / 2), Math.sin(headingRad + turnRad / 2)];
      this.state = {
        xM: xM + aheadM * cos - leftM * sin,
        yM: yM + aheadM * sin + leftM * cos,
        headingRad: headingRad + turnRad,
        speedMps: endMps,
      };
    }
  }
}

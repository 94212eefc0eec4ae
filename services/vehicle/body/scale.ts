/**
 * Lets a scale model, anywhere on a lab's floor, pass for a full-size vehicle on the junction.
 *
 * Only lengths scale. Time does not, since the model shares its junction with other processes in real time. So
 * speeds, accelerations, jerk and their noise shrink with the lengths, while lags and angles stay as they are.
 */
import type { BodyFigures } from '../../../protocol/body.js';
import type { Envelope } from '../../../protocol/envelope.js';
import type { VehicleEvent } from '../events.js';
import type { Body, BodyState, Controls, DriveCommand } from './body.js';

/** Where the junction lies in the lab's frame, whose y axis is a quarter turn counter-clockwise from its x axis. */
export interface Placement {
  /** The junction's centre. */
  readonly xM?: number;
  readonly yM?: number;
  /** From the lab's x axis to the junction's east, counter-clockwise. */
  readonly rotationRad?: number;
}

export class ScaledBody implements Body {
  private readonly placement: Required<Placement>;

  /** `scale` is 18 for a 1:18 model. */
  constructor(
    private readonly model: Body,
    private readonly scale: number,
    { xM = 0, yM = 0, rotationRad = 0 }: Placement = {},
  ) {
    this.placement = { xM, yM, rotationRad };
  }

  enter(start: BodyState): void {
    this.model.enter(this.inLab(start));
  }

  read(): BodyState {
    const { scale, placement } = this;
    // A missing reading becomes NaN, which the agent knows how to treat.
    const { xM, yM, headingRad, speedMps } = this.model.read() ?? {};
    const [x, y] = turned(xM - placement.xM, yM - placement.yM, -placement.rotationRad);
    return {
      xM: x * scale,
      yM: y * scale,
      headingRad: headingRad - placement.rotationRad,
      speedMps: speedMps * scale,
    };
  }

  drive(command: DriveCommand, forS: number): void {
    const shrunk = ({ accelerationMps2, steeringRad, speedMps }: Controls): Controls => ({
      accelerationMps2: accelerationMps2 / this.scale,
      steeringRad,
      ...(speedMps !== undefined && { speedMps: speedMps / this.scale }),
    });
    this.model.drive({ ...shrunk(command), fallback: command.fallback?.map(shrunk) }, forS);
  }

  inLab({ xM, yM, headingRad, speedMps }: BodyState): BodyState {
    const { scale, placement } = this;
    const [x, y] = turned(xM / scale, yM / scale, placement.rotationRad);
    return {
      xM: placement.xM + x,
      yM: placement.yM + y,
      headingRad: headingRad + placement.rotationRad,
      speedMps: speedMps / scale,
    };
  }
}

function turned(x: number, y: number, byRad: number): [number, number] {
  const [cos, sin] = [Math.cos(byRad), Math.sin(byRad)];
  return [x * cos - y * sin, x * sin + y * cos];
}

/** The power of length in each figure that holds one. Grip is that of the vehicle that the model stands for. */
const LENGTHS: Partial<Record<keyof BodyFigures, 1 | -1>> = {
  jerkLimitMps3: 1,
  positionNoiseM: 1,
  speedNoiseMps: 1,
  watchdogMps2: 1,
  positionBiasM: 1,
  brakeLimitMps2: 1,
  leastSpeedMps: 1,
  poseAheadM: 1,
  deadBandMps2: 1,
  understeerRadPerMps2: -1,
};

/** The figures of a body that is `factor` times the size. */
export function scaledFigures<Figures extends Partial<BodyFigures>>(
  figures: Figures,
  factor: number,
): Figures {
  const scaled = { ...figures };
  for (const [name, power] of Object.entries(LENGTHS)) {
    const value = figures[name as keyof BodyFigures];
    if (typeof value === 'number') Object.assign(scaled, { [name]: value * factor ** power });
  }
  return scaled;
}

export function shrunkEnvelope(envelope: Envelope, scale: number): Envelope {
  const { lagS, ...lengths } = envelope;
  const shrunk = Object.entries(lengths).map(([name, value]) => [name, value / scale]);
  return { ...Object.fromEntries(shrunk), lagS };
}

/** An event in the model's own lengths. */
export function shrunkEvent(event: VehicleEvent, scale: number): VehicleEvent {
  return {
    ...event,
    ...('positionM' in event && { positionM: event.positionM / scale }),
    ...('body' in event && { body: scaledFigures(event.body, 1 / scale) }),
    ...('envelope' in event && { envelope: shrunkEnvelope(event.envelope, scale) }),
  };
}

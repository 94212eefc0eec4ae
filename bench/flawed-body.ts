/**
 * A car as a lab really has one, with tyres that slip and sensors that err, and a judge of where such cars truly are.
 * It shares no code with PAIM's bodies, controllers or collision check, so it can judge them.
 */
import {
  Simulation,
  type Body,
  type BodyState,
  type DriveCommand,
  type SimulationEvent,
} from '../services/index.js';
import type { Scenario } from '../services/scenario/schema.js';
import type { SimulationOptions } from '../services/simulator/options.js';

export type Draw = () => number;

export interface Quirks {
  /** The friction of its tyres. Without it they do not slip at all. */
  readonly friction?: number;
  readonly speedScale?: number;
  readonly trimDeg?: number;
  readonly steeringGain?: number;
  readonly steeringDegPerS?: number;
  readonly headingBiasDeg?: number;
  readonly headingNoiseDeg?: number;
  readonly poseAgeS?: number;
  readonly fixEvery?: number;
  readonly biasM?: number;
  readonly deadBandMps2?: number;
  readonly brakeGain?: number;
  readonly stallsBelowMps?: number;
  /** Its fixes are of the rear axle. */
  readonly rearAxle?: boolean;
  /** Its lags, over those of `road`. */
  readonly lagShare?: number;
}

const RAD = Math.PI / 180;
const G = 9.81;
const STEP_S = 0.01;
/** Side force for each radian of slip and each kilogram. */
const STIFFNESS = { front: 44, rear: 69 };

export function drawsFrom(seed: number): Draw {
  let state = ((Math.imul(seed, 2654435761) >>> 1) % 2147483646) + 1;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

/** Dry tyres, and any amount of each flaw that a vehicle is expected to learn. */
export function ordinaryQuirks(draw: Draw): Quirks {
  const within = (least: number, most: number): number => least + (most - least) * draw();
  return {
    friction: 0.9,
    speedScale: within(0.9, 1.1),
    trimDeg: within(-2, 2),
    steeringGain: within(0.85, 1.1),
    headingBiasDeg: within(-2, 2),
    headingNoiseDeg: within(0, 3),
    poseAgeS: within(0, 0.3),
    fixEvery: draw() < 0.5 ? 1 : 2,
  };
}

const limited = (value: number, most: number): number => Math.max(-most, Math.min(most, value));

/** A `road` body with quirks. It is `1 / scale` of full size, and so are all its lengths. */
export class FlawedBody implements Body {
  /** Of the centre, at full size. */
  x = 0;
  y = 0;
  heading = 0;
  speed = 0;
  /** Brakes that come on by themselves, whatever it is told. */
  unaskedMps2 = 0;
  private sideways = 0;
  private yawRate = 0;
  private pull = 0;
  private wheel = 0;
  private setSpeed = 0;
  private readonly load: number;
  private readonly offset: [number, number];
  private readonly orders: { accelerationMps2: number; steeringRad: number }[];
  private readonly trail: [x: number, y: number, heading: number][] = [];
  private fix = { xM: NaN, yM: NaN, headingRad: NaN };
  private reads = 0;

  constructor(
    readonly size: { lengthM: number; widthM: number; wheelbaseM: number },
    private readonly quirks: Quirks,
    private readonly draw: Draw,
    private readonly scale = 1,
  ) {
    const [bearing, biasM] = [2 * Math.PI * draw(), quirks.biasM ?? 0];
    this.load = 0.9 + 0.2 * draw();
    this.offset = [biasM * Math.cos(bearing), biasM * Math.sin(bearing)];
    const length = Math.round((0.1 * (quirks.lagShare ?? 1)) / STEP_S);
    this.orders = Array.from({ length }, () => ({ accelerationMps2: 0, steeringRad: 0 }));
  }

  enter({ xM, yM, headingRad, speedMps }: BodyState): void {
    this.x = xM * this.scale - this.offset[0];
    this.y = yM * this.scale - this.offset[1];
    this.heading = headingRad;
    this.speed = this.setSpeed = speedMps * this.scale;
    for (let back = Math.round((this.quirks.poseAgeS ?? 0) / STEP_S); back >= 0; back--) {
      const behindM = this.speed * back * STEP_S;
      this.trail.push([
        this.x - behindM * Math.cos(headingRad),
        this.y - behindM * Math.sin(headingRad),
        headingRad,
      ]);
    }
  }

  read(): BodyState {
    const { quirks, scale } = this;
    if (this.reads++ % (quirks.fixEvery ?? 1) === 0) {
      const [x, y, heading] = this.trail[0];
      const backM = quirks.rearAxle ? this.size.wheelbaseM / 2 : 0;
      this.fix = {
        xM: (x - backM * Math.cos(heading) + this.offset[0] + this.noise(0.05)) / scale,
        yM: (y - backM * Math.sin(heading) + this.offset[1] + this.noise(0.05)) / scale,
        headingRad: heading + RAD * ((quirks.headingBiasDeg ?? 0) + this.noise(quirks.headingNoiseDeg ?? 0)),
      };
    }
    const speedMps =
      this.speed > 0 ? Math.max(0, this.speed * (quirks.speedScale ?? 1) + this.noise(0.05)) : 0;
    return { ...this.fix, speedMps: speedMps / scale };
  }

  drive({ accelerationMps2, steeringRad }: DriveCommand, forS: number): void {
    const order = { accelerationMps2: accelerationMps2 * this.scale, steeringRad };
    for (let steps = Math.round(forS / STEP_S); steps > 0; steps--) {
      this.orders.push(order);
      this.actuate(this.orders.shift() ?? order);
      this.roll();
      this.trail.push([this.x, this.y, this.heading]);
      this.trail.shift();
    }
  }

  private noise(sigma: number): number {
    const { draw } = this;
    return sigma && sigma * Math.sqrt(-2 * Math.log(draw())) * Math.sin(2 * Math.PI * draw());
  }

  private actuate({ accelerationMps2, steeringRad }: DriveCommand): void {
    const { deadBandMps2 = 0, stallsBelowMps, lagShare = 1, steeringGain = 1, trimDeg = 0 } = this.quirks;
    let wanted = Math.abs(accelerationMps2) < deadBandMps2 ? 0 : accelerationMps2;
    if (this.unaskedMps2) wanted = Math.min(wanted, -this.unaskedMps2);
    if (stallsBelowMps) {
      this.setSpeed = Math.max(0, this.setSpeed + wanted * STEP_S);
      const short = this.setSpeed - this.speed - 0.3 * this.pull;
      wanted = this.setSpeed < stallsBelowMps ? -3 : wanted + limited(short, 3);
    }
    this.pull += limited((wanted - this.pull) / (0.3 * lagShare), 10) * STEP_S;
    const swing = (steeringGain * steeringRad + RAD * trimDeg - this.wheel) / (0.15 * lagShare);
    this.wheel += limited(swing, RAD * (this.quirks.steeringDegPerS ?? Infinity)) * STEP_S;
  }

  private roll(): void {
    const { friction, brakeGain = 1 } = this.quirks;
    const half = this.size.wheelbaseM / 2;
    const grip = (friction ?? Infinity) * G;
    const gain = limited((this.pull * (this.pull < 0 ? brakeGain : 1)) / this.load, 0.95 * grip);
    const speed = (this.speed = Math.max(0, this.speed + gain * STEP_S));
    if (friction && speed > 2) {
      // A single-track model. Each axle has half of the grip that the pedals leave.
      const most = Math.sqrt(grip ** 2 - gain ** 2) / 2;
      const force = (stiffness: number, slip: number): number => most * Math.tanh((stiffness * slip) / most);
      const frontSlip = this.wheel - Math.atan2(this.sideways + half * this.yawRate, speed);
      const front = force(STIFFNESS.front, frontSlip) * Math.cos(this.wheel);
      const rear = force(STIFFNESS.rear, Math.atan2(half * this.yawRate - this.sideways, speed));
      this.sideways += (front + rear - speed * this.yawRate) * STEP_S;
      this.yawRate += ((front - rear) / half) * STEP_S;
    } else {
      this.yawRate = (speed * Math.tan(this.wheel)) / (2 * half);
      this.sideways = half * this.yawRate;
    }
    const midway = this.heading + (this.yawRate * STEP_S) / 2;
    this.x += (speed * Math.cos(midway) - this.sideways * Math.sin(midway)) * STEP_S;
    this.y += (speed * Math.sin(midway) + this.sideways * Math.cos(midway)) * STEP_S;
    this.heading += this.yawRate * STEP_S;
  }
}

/** The widest gap between two cars along any of their four axes. It is negative if they overlap. */
function gapM(a: FlawedBody, b: FlawedBody): number {
  const extent = ({ heading, size }: FlawedBody, axis: number): number =>
    (Math.abs(size.lengthM * Math.cos(heading - axis)) + Math.abs(size.widthM * Math.sin(heading - axis))) /
    2;
  const axes = [a.heading, b.heading, a.heading + Math.PI / 2, b.heading + Math.PI / 2];
  const apart = (axis: number): number =>
    Math.abs((a.x - b.x) * Math.cos(axis) + (a.y - b.y) * Math.sin(axis));
  return Math.max(...axes.map((axis) => apart(axis) - extent(a, axis) - extent(b, axis)));
}

export interface Outing {
  readonly summary: ReturnType<Simulation['summary']>;
  readonly events: SimulationEvent[];
  /** Between true bodies. */
  readonly leastGapM: number;
}

export interface OutingOptions extends SimulationOptions {
  readonly quirks: (draw: Draw) => Quirks;
  readonly untilS?: number;
  /** Makes each car a model, and gives it to PAIM through this. */
  readonly model?: { readonly scale: number; wrap(body: Body): Body };
  each?(run: Simulation, bodies: ReadonlyMap<string, FlawedBody>): void;
}

/** Runs a scenario in which every vehicle is a flawed body. */
export function outing(
  scenario: Scenario,
  { quirks, untilS = Infinity, model, each, ...options }: OutingOptions,
): Outing {
  const seeds = drawsFrom(options.seed ?? 1);
  const bodies = new Map<string, FlawedBody>();
  const events: SimulationEvent[] = [];
  const run = new Simulation(scenario, {
    ...options,
    onEvent: (event) => event.source === 'vehicle' && events.push(event),
    makeBody({ id, ...size }) {
      const draw = drawsFrom(Math.floor(seeds() * 2 ** 30));
      const body = new FlawedBody(size, quirks(draw), draw, model?.scale);
      bodies.set(id, body);
      return model ? model.wrap(body) : body;
    },
  });
  let leastGapM = Infinity;
  while (!run.done && run.timeS < untilS) {
    run.step();
    const cars = run.vehicles.flatMap(({ id }) => bodies.get(id) ?? []);
    cars.forEach((a, i) => {
      for (const b of cars.slice(0, i))
        if (Math.abs(a.x - b.x) + Math.abs(a.y - b.y) < 20) leastGapM = Math.min(leastGapM, gapM(a, b));
    });
    each?.(run, bodies);
  }
  return { summary: run.summary(), events, leastGapM };
}

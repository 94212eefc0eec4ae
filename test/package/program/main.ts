/** A user's program. library.test.ts compiles it against the installed package. */
import { Simulation, simulate, VehicleClient } from 'paim';
import type { Body, BodyState, DriveCommand, PolicyFactory, Scenario, SimulatedTrip, Summary } from 'paim';

const nearestFirst: PolicyFactory = () => ({
  schedule: ({ lanes }) =>
    lanes
      .flat()
      .sort((a, b) => a.distanceM - b.distanceM)
      .map(({ vin }) => ({ vin })),
});

class LaggingCar implements Body {
  private state: BodyState = { xM: 0, yM: 0, headingRad: 0, speedMps: 0 };
  private accelerationMps2 = 0;

  constructor(private readonly wheelbaseM: number) {}

  enter(start: BodyState): void {
    this.state = start;
  }

  read(): BodyState {
    return this.state;
  }

  drive(command: DriveCommand, forS: number): void {
    const { xM, yM, headingRad, speedMps } = this.state;
    this.accelerationMps2 += (command.accelerationMps2 - this.accelerationMps2) * (1 - Math.exp(-forS / 0.3));
    const endMps = Math.max(0, speedMps + this.accelerationMps2 * forS);
    const aheadM = ((speedMps + endMps) / 2) * forS;
    const turnRad = (aheadM * Math.tan(command.steeringRad)) / this.wheelbaseM;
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

const scenario: Scenario = { version: 1, body: { base: 'road', deadTimeS: 0 } };
const trips: SimulatedTrip[] = [];
let bodies = 0;
const run = new Simulation(scenario, {
  durationS: 40,
  seed: 3,
  policy: nearestFirst,
  makeBody({ wheelbaseM }) {
    bodies++;
    return new LaggingCar(wheelbaseM);
  },
  onTrip: (trip) => trips.push(trip),
});
while (!run.done) run.step();
const summary: Summary = run.summary();
console.log(JSON.stringify({ summary, bodies, trips: trips.length }));

/** Never called. Were the types `any`, these would compile. */
export function mistakes(): void {
  // @ts-expect-error The flow is a number.
  simulate({ version: 1 }, { flow: '800' });
  // @ts-expect-error There is no such field.
  simulate({ version: 1, rules: { headway: 1 } });
  // @ts-expect-error There is no such body.
  new VehicleClient({ broker: '', approach: 'north', turn: 'left', declared: 'fast' });
  // @ts-expect-error The simulator's insides are not public.
  void run.world;
}

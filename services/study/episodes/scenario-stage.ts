/** Episodes of a scenario in the simulator. */
import type { Junction } from '../../../protocol/geometry/junction.js';
import type { State } from '../../../protocol/messages.js';
import { DEFAULT_JUNCTION_ID } from '../../../protocol/topics.js';
import type { Trip } from '../../monitor/measures.js';
import { resolveSetup, type Overrides } from '../../scenario/resolve.js';
import type { Scenario } from '../../scenario/schema.js';
import type { Arrival } from '../../scenario/setup.js';
import type { NetworkFaults } from '../../simulator/network.js';
import type { SimulatedTrip } from '../../simulator/options.js';
import { Simulation } from '../../simulator/simulation.js';
import type { Episode, Result, Stage } from './episodes.js';

/**
 * The delay of all vehicles so far: the time since each wanted to enter, less the least time in which it could have
 * got to where it is. Once every trip has ended, that is the sum of their delays.
 */
class RunningDelay {
  private next: Arrival | undefined;
  private unfinished = 0;
  /** The delays of ended trips, less the times at which the unfinished ones wanted to enter. */
  private baseS = 0;

  constructor(
    private readonly junction: Junction,
    private readonly arrivals: Iterator<Arrival, undefined>,
  ) {
    this.next = arrivals.next().value;
  }

  end({ wantedAtS, delayS }: Trip): void {
    this.unfinished--;
    this.baseS += wantedAtS + delayS;
  }

  at(nowS: number, frame: readonly State[]): number {
    for (; this.next && this.next.timeS <= nowS; this.next = this.arrivals.next().value) {
      this.unfinished++;
      this.baseS -= this.next.timeS;
    }
    return frame.reduce(
      (totalS, { movementId, vehicleClass, positionM }) => {
        const course = this.junction.course(movementId, vehicleClass);
        return course && positionM < course.tripEndM ? totalS - course.fastest.timeAt(positionM) : totalS;
      },
      this.baseS + this.unfinished * nowS,
    );
  }
}

export class ScenarioStage implements Stage {
  readonly junctions: Stage['junctions'];
  delayS = 0;

  constructor(
    private readonly scenario: Scenario,
    private readonly overrides: Overrides,
    private readonly network: NetworkFaults,
  ) {
    const { lanes } = resolveSetup(scenario, overrides).junction;
    this.junctions = [
      { id: DEFAULT_JUNCTION_ID, lanes: lanes.flatMap(({ id, inbound }) => (inbound ? id : [])) },
    ];
  }

  run({ seed = this.overrides.seed, policy, policies, isAbandoned }: Episode): Result {
    const trips: SimulatedTrip[] = [];
    const run = new Simulation(
      this.scenario,
      { ...this.network, onTrip: (trip) => trips.push(trip) },
      {
        overrides: { ...this.overrides, seed, policy },
        policies,
        uninterrupted: true,
        onTrip: (trip) => running.end(trip),
      },
    );
    const { world, journal } = run;
    const running: RunningDelay = new RunningDelay(world.junction, world.setup.arrivals()[Symbol.iterator]());
    this.delayS = 0;
    while (!run.done && !isAbandoned() && journal.policyFault === undefined) {
      run.step();
      this.delayS = running.at(world.nowS, world.frame);
    }
    const { policyFault } = journal;
    return { summary: run.summary(), trips, delayS: this.delayS, drained: world.drained, policyFault };
  }
}

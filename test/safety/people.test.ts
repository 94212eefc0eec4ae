import { describe, expect, it } from 'vitest';
import type { MessageOf } from '../../protocol/messages.js';
import { clearanceS, WALK_S } from '../../protocol/signal-times.js';
import { POLICY_NAMES } from '../../services/manager/policies/names.js';
import { overlap } from '../../services/monitor/collisions.js';
import type { Scenario } from '../../services/scenario/schema.js';
import type { SimulationEvent, SimulationOptions } from '../../services/simulator/options.js';
import { Simulation } from '../../services/simulator/simulation.js';

const SHORT = { approachM: 130, exitM: 40 };

/** A junction with crossings, watched by true positions alone. */
class Street {
  readonly run: Simulation;
  readonly events: SimulationEvent[] = [];
  /** Each time that a vehicle was on a crossing while its signal said walk or clear, or stood on one. */
  readonly intrusions: string[] = [];
  /** Those that are no intrusion: under a signal, a turn into a crossing that is clearing and has nobody on it. */
  readonly turnsBehind: string[] = [];
  readonly standings: string[] = [];
  report!: MessageOf<'report'>;

  constructor(options: SimulationOptions, scenario: Partial<Scenario> = {}) {
    this.run = new Simulation(
      { version: 1, junction: SHORT, pedestrians: { perHour: 0 }, ...scenario },
      { onEvent: (event) => this.events.push(event), ...options },
      { onMessage: (_topic, message) => message.type === 'report' && (this.report = message) },
    );
  }

  get roadside() {
    return this.run.world.roadside!;
  }

  get calledBack() {
    return this.events.filter((event) => event.type === 'declined' && event.cause === 'hazard');
  }

  figure(id: string) {
    return this.report.walks.find(({ crossingId }) => crossingId === id)!.figure;
  }

  until(condition: () => unknown, withinS = 300) {
    const { run } = this;
    for (const endS = run.timeS + withinS; !condition();) {
      if (run.timeS > endS) throw new Error(`not within ${withinS} s: ${condition}`);
      run.step();
      for (const crossing of run.world.junction.crossings) {
        const { x: xM, y: yM } = crossing.pointAt(crossing.lengthM / 2);
        const ground = { ...crossing, xM, yM };
        for (const vehicle of run.world.frame.filter((state) => overlap(state, ground))) {
          const what = `${vehicle.name} on ${crossing.id} at ${run.timeS}`;
          const figure = this.figure(crossing.id);
          const turnsIn =
            !vehicle.movementId.startsWith(crossing.id) && !vehicle.movementId.endsWith('straight');
          const empty = this.roadside.crowd.people.every(
            (person) => person.crossing !== crossing || person.stage === 'waiting',
          );
          if (figure === 'clear' && turnsIn && empty && this.report.heads.length > 0)
            this.turnsBehind.push(what);
          else if (figure !== 'dontWalk' && this.report.boot === 1 && this.roadside.client)
            this.intrusions.push(what);
          if (vehicle.speedMps < 0.05) this.standings.push(what);
        }
      }
    }
  }

  wait(forS: number) {
    const endS = this.run.timeS + forS;
    this.until(() => this.run.timeS >= endS);
  }

  /** Somebody who steps off in the last moment of a walk, at the north crossing. */
  latecomer(speedMps: number) {
    this.wait(12);
    this.roadside.add('north');
    this.until(() => this.figure('north') === 'walk');
    this.wait(WALK_S - 0.3);
    const person = this.roadside.add('north', { speedMps, reversed: true });
    this.until(() => person.hadWalk, 0.3);
    return person;
  }

  /** Runs to the end, and expects that everybody got through unhurt. */
  finish() {
    this.until(() => this.run.done, 900);
    const summary = this.run.summary();
    expect(summary).toMatchObject({ collisions: 0, completed: summary.offered });
    expect(this.run.world.drained).toBe(true);
    return summary;
  }
}

const stream = (approach: string, turn: 'straight' | 'right', count: number, everyS = 2.5) =>
  Array.from({ length: count }, (_, i) => ({ timeS: i * everyS, approach, turn }));
/** Traffic that enters by the north arm, and traffic that leaves by it. */
const OVER_NORTH = {
  arrivals: [...stream('north', 'straight', 14, 3.5), ...stream('south', 'straight', 14, 3.5)],
};

describe('people on foot', () => {
  it.each(POLICY_NAMES)(
    'cross under %s within the limit, with no vehicle on a crossing in use or standing on one',
    (policy) => {
      const street = new Street(
        { policy, flow: 400, durationS: 50 },
        { pedestrians: { perHour: 200, longestWaitS: 35 } },
      );
      const summary = street.finish();
      expect(summary.pedestrians).toBeGreaterThan(8);
      expect(summary.pedestrianWaitMaxS).toBeLessThanOrEqual(35);
      expect([street.intrusions, street.standings, street.calledBack]).toEqual([[], [], []]);
    },
  );

  it.each([
    ['30% loss', { loss: 0.3, duplicate: 0.1, latencyMs: 50, jitterMs: 100 }, {}],
    ['road bodies', { body: 'road' }, {}],
    [
      'buses that swing over the kerb',
      { flow: 150 },
      { demand: { classes: { bus: 1 }, turns: { left: 1, right: 1 } } },
    ],
  ] as const)('are safe with %s', (_what, options, scenario) => {
    const street = new Street({ flow: 400, durationS: 50, pedestrians: 300, ...options }, scenario);
    expect(street.finish().pedestrianWaitMaxS).toBeLessThanOrEqual(60);
    expect([street.intrusions, street.standings]).toEqual([[], []]);
  });

  it.each([undefined, 7])(
    'get a walk at once on an empty road, for its full time (%s) and clearance',
    (walkS) => {
      const street = new Street({ flow: 0, durationS: 1 }, { pedestrians: { walkS } });
      street.wait(5);
      street.roadside.add('east');
      const timesS = ['walk', 'clear', 'dontWalk'].map((figure) => {
        street.until(() => street.figure('east') === figure);
        return street.run.timeS;
      });
      expect(timesS[0]).toBeLessThan(5.6);
      expect(timesS[1] - timesS[0]).toBeGreaterThanOrEqual(walkS ?? WALK_S);
      expect(timesS[2] - timesS[1]).toBeGreaterThanOrEqual(
        clearanceS(street.run.world.junction.crossings[1]),
      );
    },
  );

  it.each([
    [1.6, true],
    [0.6, false],
  ])(
    'who walk at %s m/s let a turn into their crossing under actuated before its clearance ends: %s',
    (speedMps, early) => {
      const street = new Street({ policy: 'actuated', arrivals: stream('east', 'right', 6, 4) });
      street.wait(12);
      street.roadside.add('north', { speedMps });
      street.finish();
      expect([street.turnsBehind.length > 0, street.intrusions, street.calledBack]).toEqual([early, [], []]);
    },
  );

  it('have phases of their own under signal, and every arm is served in each cycle', () => {
    const street = new Street({ policy: 'signal', flow: 300, durationS: 300, pedestrians: 600 });
    const armsOfEntered = new Map<string, string>();
    street.until(() => {
      for (const { name, positionM, movementId } of street.run.world.frame)
        if (positionM > 0) armsOfEntered.set(name, movementId[0]);
      return street.run.timeS > 260;
    });
    const served = [...armsOfEntered.values()].join('').replace(/(.)\1+/g, '$1');
    expect(served.length).toBeGreaterThanOrEqual(8);
    expect('nesw'.repeat(9)).toContain(served);
    expect(street.run.summary().pedestrianWaitMaxS).toBeLessThanOrEqual(60);
    expect(street.intrusions).toEqual([]);
  });

  it('keep the crossing when they are slow, with no vehicle called back', () => {
    const street = new Street(OVER_NORTH);
    street.latecomer(0.35);
    street.finish();
    expect(street.calledBack).toEqual([]);
  });

  it('have vehicles called back when they fall after plans were granted behind them', () => {
    const street = new Street(OVER_NORTH);
    const person = street.latecomer(1);
    street.until(() => person.walkedM > 5.6 && street.run.vehicles.some(({ committed }) => committed));
    person.speedMps = 0;
    street.wait(30);
    expect(street.roadside.person(person.walker.id)).toBe(person);
    expect(street.calledBack).not.toEqual([]);
    person.speedMps = 1;
    street.finish();
  });

  it('get no walk while a vehicle stands on the crossing', () => {
    const street = new Street({ arrivals: [{ id: 'a', timeS: 0, approach: 'north', turn: 'straight' }] });
    street.until(() => street.run.vehicles[0]?.positionM > -20);
    street.roadside.add('north');
    street.until(() => street.run.vehicles[0].positionM > -11);
    street.run.breakDown('a');
    street.wait(20);
    expect([street.standings.length > 0, street.intrusions]).toEqual([true, []]);
    street.run.clear('a');
    street.until(() => street.figure('north') === 'walk', 5);
  });
});

describe('during a walk', () => {
  it.each([
    { keepState: true, downS: 0 },
    { keepState: true, downS: 1, clockStepS: -1000 },
    { keepState: true, downS: 1, clockStepS: 1000 },
    { keepState: false, downS: 0, clockStepS: 7 },
  ])('a manager may restart with %o', (restart) => {
    const street = new Street(OVER_NORTH);
    street.latecomer(0.6);
    street.run.restartManager(restart);
    street.roadside.add('south');
    expect(street.finish().pedestrians).toBe(3);
    expect(street.intrusions).toEqual([]);
  });

  it('a dead manager leaves the signal to end the walk by itself', () => {
    const street = new Street(OVER_NORTH);
    street.wait(1);
    street.roadside.add('north');
    street.until(() => street.figure('north') === 'walk');
    street.run.restartManager({ downS: 100 });
    street.until(() => street.figure('north') === 'clear', 1.6);
    street.until(() => street.report.heads.every(({ aspect }) => aspect === 'red'), 0);
  });

  it.each([0, 0.4])(
    'the roadside unit may die, %s s after a slow walker stepped off, and traffic resumes',
    (afterS) => {
      const street = new Street(OVER_NORTH);
      const person = street.latecomer(0.6);
      street.wait(afterS);
      street.roadside.kill();
      expect(person.stage).toBe('crossing');
      street.finish();
      const news = street.events.flatMap((event) => (event.type === 'roadside' ? event.heard : []));
      expect(news).toEqual([true, false]);
    },
  );

  it('a new manager that cannot hear the unit waits for the slowest walker', () => {
    const street = new Street(OVER_NORTH);
    street.latecomer(0.5);
    street.roadside.client!.upCuts++;
    street.run.restartManager();
    street.finish();
  });

  it('a restarted unit serves those who were waiting', () => {
    const street = new Street(OVER_NORTH);
    street.latecomer(1);
    street.roadside.kill();
    street.roadside.add('south');
    street.wait(3);
    street.roadside.start({ offsetS: -500, drift: 0 });
    expect(street.finish().pedestrians).toBe(3);
  });
});

describe('somebody who steps out against the signal', () => {
  it.each([
    ['north', 24],
    ['north', 45],
    ['south', 8],
    ['south', 30],
  ])(
    'on the %s crossing stops a vehicle that is %s m from the line, and those behind it',
    (crossing, awayM) => {
      const street = new Street({ arrivals: stream('north', 'straight', 4, 1.2) });
      street.until(() => street.run.vehicles[0]?.positionM > -awayM);
      // Timed to be in its lane when it gets there.
      const inS = (awayM + (crossing === 'north' ? 2 : 18)) / 13.4;
      const reversed = street.run.world.junction.crossings.find(({ id }) => id === crossing)!.spec.from.x > 0;
      street.roadside.add(crossing, { defiant: true, reversed, speedMps: Math.min(1.6, 2 / inS) });
      street.finish();
      expect(street.calledBack).not.toEqual([]);
      expect(street.standings).toEqual([]);
    },
  );

  it('lets a vehicle that cannot stop, and will have gone, drive on', () => {
    const street = new Street({ arrivals: stream('north', 'straight', 1) });
    street.until(() => street.run.vehicles[0]?.positionM > -8);
    const reversed = street.run.world.junction.crossings[0].spec.from.x < 0;
    street.roadside.add('north', { defiant: true, reversed });
    expect(street.finish().delayMaxS).toBeLessThan(0.5);
  });

  it('is hit, and that is counted, when the manager cannot know', () => {
    const street = new Street({ arrivals: stream('north', 'straight', 1) });
    street.until(() => street.run.vehicles[0]?.positionM > -24);
    street.roadside.kill();
    const reversed = street.run.world.junction.crossings[0].spec.from.x > 0;
    street.roadside.add('north', { defiant: true, reversed, speedMps: 1 });
    street.wait(5);
    expect(street.events.filter(({ type }) => type === 'collision')).toHaveLength(1);
  });

  it('away from any crossing is a hazard too', () => {
    const street = new Street({ arrivals: stream('north', 'straight', 2) });
    street.until(() => street.run.vehicles[0]?.committed);
    const person = {
      id: 'p',
      kind: 'person',
      xM: -1.75,
      yM: -25,
      headingRad: 0,
      speedMps: 0,
      lengthM: 0.5,
      widthM: 0.5,
    } as const;
    const { bodies } = street.roadside.crowd;
    street.roadside.crowd.sense = () => ({ detections: [person], pressed: [] });
    street.until(
      () => street.run.vehicles.some((vehicle) => overlap(vehicle, person)) || street.run.timeS > 30,
    );
    expect(street.run.vehicles.map(({ speedMps }) => speedMps)).toEqual([0, 0]);
    street.roadside.crowd.sense = () => ({ detections: bodies, pressed: [] });
    street.finish();
  });
});

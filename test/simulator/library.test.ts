import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import {
  simulate,
  Simulation,
  type BodyOrder,
  type PolicyFactory,
  type SimulatedTrip,
  type SimulationEvent,
  type SimulationOptions,
} from '../../services/index.js';
import { run as runProgram } from '../support/commands.js';
import { OwnBody } from '../support/own-body.js';
import { Processes, runPaim } from '../support/processes.js';

const arrivals = [
  { id: 'a', timeS: 2, approach: 'north', turn: 'straight' },
  { id: 'b', timeS: 8, approach: 'north', turn: 'straight' },
  { id: 'c', timeS: 2, approach: 'east', turn: 'left' },
] as const;

function start(options: SimulationOptions = {}) {
  const events: SimulationEvent[] = [];
  const run = new Simulation(
    { version: 1 },
    { arrivals, onEvent: (event) => events.push(event), ...options },
  );
  const vehicle = (id: string) => run.vehicles.find((each) => each.id === id);
  const until = (holds: () => unknown) => {
    while (!holds()) {
      if (run.timeS > 200) throw new Error(`never: ${holds}`);
      run.step();
    }
  };
  const wait = (forS: number, endS = run.timeS + forS) => until(() => run.timeS >= endS);
  const finish = () => (until(() => run.done), run.summary());
  return { run, events, vehicle, until, wait, finish };
}

const inOrder: PolicyFactory = () => ({ schedule: ({ lanes }) => lanes.flat().map(({ vin }) => ({ vin })) });

describe('simulate', () => {
  it('gives what the command and a stepped run give, with options that override the scenario', async () => {
    const scenario = { version: 1, seed: 9, policy: 'stop', demand: { flowVehPerHPerLane: 100 } } as const;
    const options = { flow: 800, durationS: 20, seed: 3, policy: 'pvm' };
    const summary = simulate(scenario, options);
    const run = new Simulation(scenario, options);
    while (!run.done) run.step();
    const { stdout } = await runPaim(
      'simulate --flow 800 --duration 20 --seed 3 --policy pvm --json'.split(' '),
    );
    expect(summary).toEqual(JSON.parse(stdout));
    expect(run.summary()).toEqual(summary);
    expect(summary).toMatchObject({ policy: 'pvm', collisions: 0, completed: summary.offered });
    expect(summary.offered).toBeGreaterThan(10);
  });

  it('runs a policy of your own, and reports each trip', () => {
    const trips: SimulatedTrip[] = [];
    const summary = simulate(
      { version: 1 },
      { arrivals, policy: inOrder, onTrip: (trip) => trips.push(trip) },
    );
    expect(summary).toMatchObject({ policy: 'inOrder', completed: 3 });
    expect(trips.find(({ id }) => id === 'c')).toMatchObject({
      approach: 'east',
      exit: 'south',
      wantedAtS: 2,
    });
    expect(trips.reduce((sum, { delayS }) => sum + delayS / 3, 0)).toBeCloseTo(summary.delayMeanS!, 2);
  });

  it.each([
    [{}, {}, /^scenario: version/],
    [{ version: 1, rules: { headway: 1 } }, {}, /^scenario: rules: unknown key "headway"/],
    [{ version: 1, body: { deadTimeS: -1 } }, {}, /^scenario: body.deadTimeS: must be at least 0/],
    [{ version: 1 }, { flow: -1 }, /^options: flow: must be at least 0/],
    [{ version: 1 }, { durationS: NaN }, /^options: durationS/],
    [{ version: 1 }, { duration: 5 }, /unknown key "duration"; did you mean "durationS"/],
    [{ version: 1 }, { seed: 1.5 }, /^options: seed: must be a whole number/],
    [{ version: 1 }, { body: 'raod' }, /^options: body: .*road/],
    [{ version: 1 }, { policy: 'best' }, /^policy: there is no "best"/],
    [{ version: 1 }, { policy: {} }, /^options: policy: must be a name/],
    [{ version: 1 }, { makeBody: 1 }, /^options: makeBody: must be a function/],
    [{ version: 1 }, { makeBody: () => ({}) }, /^options: makeBody: .* has no enter\(\)/],
    [{ version: 1 }, { arrivals: [{ timeS: 0, approach: 'up', turn: 'left' }] }, /arrivals.*"up"/],
  ])('names the field for %j with %j', (scenario, options, message) => {
    expect(() => simulate(scenario as never, options as never)).toThrow(message);
  });

  it.for([
    ['async schedule() { return []; }', /async|promise/i],
    ["schedule() { throw new Error('no idea'); }", /no idea/],
  ] as const)("never passes off another's figures for a policy with %s", async ([member, cause], context) => {
    const file = join(new Processes(context.onTestFinished).tempDir(), 'mine.mjs');
    writeFileSync(file, `export default () => ({ ${member} });`);
    const { code, stderr } = await runPaim(['simulate', '--duration', '10', '--policy', file]);
    expect(code).toBe(1);
    expect(stderr).toMatch(/^paim: policy mine failed and was replaced: /);
    expect(stderr).toMatch(cause);
    expect(stderr).not.toMatch(/\n\s+at /);
    const { default: policy } = await import(file);
    expect(() => simulate({ version: 1 }, { arrivals, policy })).toThrow(cause);
  });

  it('tunes a policy in the shipped example', async () => {
    const { stdout } = await runProgram('node', ['examples/tune-policy.js', '20']);
    const rows = [...stdout.matchAll(/^gap (\S+) s: mean delay (\S+) s$/gm)];
    const delaysS = rows.map(([, , delayS]) => Number(delayS));
    expect(rows).toHaveLength(4);
    expect(new Set(delaysS).size).toBeGreaterThan(1);
    expect(stdout).toContain(`best: gap ${rows[delaysS.indexOf(Math.min(...delaysS))][1]} s`);
  });
});

describe('a Simulation', () => {
  it("steps by 0.1 s on the arrivals' clock, and lists those on the road", () => {
    const { run, vehicle, until, finish } = start();
    expect([run.timeS, run.done, run.vehicles]).toEqual([0, false, []]);
    run.step();
    expect(run.timeS).toBeCloseTo(0.1);
    until(() => vehicle('a'));
    expect(run.timeS).toBeCloseTo(2);
    expect(vehicle('a')).toEqual({
      id: 'a',
      xM: expect.closeTo(-1.75),
      yM: expect.closeTo(312.25),
      headingRad: expect.closeTo(-Math.PI / 2),
      speedMps: expect.closeTo(13.4, 1),
      lengthM: 4.5,
      widthM: 1.8,
      positionM: expect.closeTo(-300),
      phase: 'approaching',
      committed: false,
    });
    until(() => vehicle('a')!.phase === 'crossing');
    expect(vehicle('a')!.committed).toBe(true);
    expect(run.summary()).toMatchObject({ offered: 3, completed: 0 });
    expect(finish()).toMatchObject({ offered: 3, completed: 3 });
    expect(run.vehicles).toEqual([]);
  });

  it('asks for a body for each arrival, and reports where that body is', () => {
    const orders: BodyOrder[] = [];
    const body = new OwnBody(2.7, { leftM: 0.3 });
    const { vehicle, until, finish } = start({
      makeBody: (order) => (orders.push(order), order.id === 'a' ? body : undefined),
    });
    until(() => vehicle('a'));
    expect(vehicle('a')!.xM).toBeCloseTo(-1.45);
    expect(finish()).toMatchObject({ completed: 3, collisions: 0 });
    expect(orders.map(({ id }) => id).sort()).toEqual(['a', 'b', 'c']);
    expect(orders).toContainEqual({ id: 'a', lengthM: 4.5, widthM: 1.8, wheelbaseM: 2.7 });
  });

  it('swaps its policy', () => {
    const { run, vehicle, until, finish } = start();
    run.step();
    expect(() => run.setPolicy('best')).toThrow(/^policy: there is no "best"/);
    run.setPolicy('stop');
    until(() => vehicle('a')?.speedMps === 0);
    expect(finish()).toMatchObject({ policy: 'stop', completed: 3 });
  });

  it('breaks a vehicle down, which holds its lane until it is cleared', () => {
    const { run, events, vehicle, until, wait, finish } = start();
    expect(() => run.breakDown('a')).toThrow(/^id: no vehicle "a" is on the road/);
    until(() => vehicle('a')?.committed);
    run.breakDown('a');
    wait(2.2);
    expect(vehicle('a')).toMatchObject({ phase: 'broken', speedMps: 0 });
    expect(events).toContainEqual(expect.objectContaining({ source: 'vehicle', id: 'a', cause: 'broken' }));
    wait(40);
    expect(vehicle('b')!.positionM).toBeLessThan(vehicle('a')!.positionM - 4.5);
    run.clear('a');
    expect(finish()).toMatchObject({ completed: 2, collisions: 0 });
  });

  it('halts a built-in body on its path when its agent dies', () => {
    const { run, vehicle, until, wait } = start();
    until(() => vehicle('c')?.committed);
    const { yM } = vehicle('c')!;
    run.killAgent('c');
    wait(6);
    expect(vehicle('c')).toMatchObject({ speedMps: 0, yM: expect.closeTo(yM) });
  });

  it('gives an outside body no more commands when its agent dies, and nobody vouches that it has gone', () => {
    const body = new OwnBody(2.7);
    const { run, vehicle, until, wait, finish } = start({
      makeBody: ({ id }) => (id === 'a' ? body : undefined),
    });
    until(() => vehicle('a')?.committed);
    const { commands } = body;
    run.killAgent('a');
    run.restartManager({ keepState: false, downS: 1 });
    wait(70);
    expect(body.commands).toBe(commands);
    expect(vehicle('a')).toMatchObject({ speedMps: 0, yM: body.state.yM });
    expect(vehicle('b')!.positionM).toBeLessThan(vehicle('a')!.positionM - 4.5);
    run.clear('a');
    expect(finish()).toMatchObject({ completed: 2, collisions: 0 });
  });

  it.each([
    { keepState: true, clockStepS: 0 },
    { keepState: true, clockStepS: -2 },
    { keepState: false, clockStepS: 3600 },
  ])('restarts its manager with %j', (options) => {
    const { run, events, vehicle, until, finish } = start();
    until(() => vehicle('a')?.committed);
    const crashS = run.timeS;
    events.length = 0;
    run.restartManager({ ...options, downS: 4 });
    expect(finish()).toMatchObject({ completed: 3, collisions: 0 });
    const managers = events.filter((event) => event.source === 'manager');
    expect(managers[0].timeS).toBeGreaterThanOrEqual(crashS + 4);
    expect(managers.some(({ type }) => type === 'recovering')).toBe(!options.keepState);
    // A slot is on the manager's clock, and lies a few seconds ahead.
    const confirm = managers.find((event) => event.type === 'confirm')!;
    const aheadS = confirm.slotS - options.clockStepS - confirm.timeS;
    expect(aheadS).toSatisfy((value: number) => value > 0 && value < 30);
    expect(() => run.restartManager({ downS: -1 })).toThrow(/^restartManager: downS/);
  });
});

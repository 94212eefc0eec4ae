import { expect, it } from 'vitest';
import { Simulation } from '../../services/simulator/simulation.js';

function onTheRoad() {
  const run = new Simulation(
    { version: 1 },
    { arrivals: [{ id: 'A', timeS: 0, approach: 'north', turn: 'straight' }], latencyMs: 250 },
  );
  while (run.timeS < 6) run.step();
  return run;
}

it('a vehicle whose radio is cut neither hears nor is heard, for just that long', () => {
  const run = onTheRoad();
  const { network } = run.world;
  const { client, vin } = run.world.vehicle('A')!;
  const [heardS, sentS]: number[][] = [[], []];
  network.onDeliver = (message, to) => {
    if (to === client) heardS.push(network.nowS);
    else if (message.type === 'state' && message.sender === vin) sentS.push(network.nowS - 0.25);
  };
  run.cutRadio('A', 2);
  run.cutRadio('A', 1);
  while (!run.done) run.step();
  expect(heardS[0]).toBeGreaterThan(8);
  expect(sentS.find((timeS) => timeS > 6.05)).toBeCloseTo(8.1);
  expect(run.summary().completed).toBe(1);
});

it('a cut of an unknown vehicle, or for no proper time, is refused by name', () => {
  const run = onTheRoad();
  expect(() => run.cutRadio('B', 1)).toThrow(/no vehicle "B"/);
  for (const forS of [-1, NaN, undefined]) expect(() => run.cutRadio('A', forS!)).toThrow(/cutRadio: forS/);
});

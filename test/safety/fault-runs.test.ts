import { describe, expect, it } from 'vitest';
import { faultRun } from '../../services/simulator/faults/fault-run.js';
import { describeViolation, play, type Hooks, type Played } from '../../services/simulator/faults/play.js';
import { checkScene, sceneText } from '../../services/simulator/faults/scene.js';
import { shrink } from '../../services/simulator/faults/shrink.js';
import { plantInSending } from '../support/plant.js';

const QUICK_SEEDS = Array.from({ length: 4 }, (_, i) => 1001 + i);
describe('fault runs', () => {
  it.each(QUICK_SEEDS)('stay safe and drain with seed %i', (seed) => {
    const { violations, completed } = faultRun({ seed });
    expect(violations.map(describeViolation)).toEqual([]);
    expect(completed).toBeGreaterThan(0);
  });

  it('replay exactly from the scene that they leave', () => {
    const positions = (run: (hooks: Hooks) => Played) => {
      let sum = 0;
      const { scene } = run({ onFrame: (_timeS, states) => states.forEach(({ xM }) => (sum += xM)) });
      return { sum, text: sceneText(checkScene(JSON.parse(sceneText(scene)))) };
    };
    const drawn = positions((hooks) => faultRun({ seed: 1003 }, hooks));
    expect(drawn.text).toContain('"atS"');
    expect(positions((hooks) => play(checkScene(JSON.parse(drawn.text)), hooks))).toEqual(drawn);
  });

  it('shrink to the vehicles and faults that a failure needs', () => {
    // The manager never hears that the junction is open again.
    plantInSending((message) =>
      message.type === 'command' && message.action === 'resume' ? undefined : message,
    );
    const vehicles = ['north', 'east', 'south'].map((approach) => ({
      id: approach,
      timeS: 0,
      approach,
      turn: 'right',
    }));
    const faults = [
      { atS: 0.5, kind: 'hold', forS: 20 },
      { atS: 1, kind: 'policy', name: 'fcfs' },
    ];
    const scenario = { version: 1, junction: { approachM: 90 } };
    const small = shrink(checkScene({ version: 1, scenario, vehicles, faults }));
    expect([small.vehicles.length, small.faults]).toEqual([1, [faults[0]]]);
  });

  it.each([
    [
      { faults: [{ atS: 1, kind: 'mishap', of: 'B', mishap: 'breakDown', forS: 1 }] },
      /faults\[0\].of: .*"B"/,
    ],
    [{ faults: [{ atS: 1, kind: 'stepOut', crossingId: 'north', reversed: false }] }, /no crossing "north"/],
    [{ scenario: { version: 1, polcy: 'pvm' } }, /scenario: .*polcy/],
    [{ version: 2 }, /version/],
  ])('refuse a faulty scene, and name the field', (change, error) => {
    const vehicles = [{ id: 'A', timeS: 0, approach: 'north', turn: 'left' }];
    expect(() =>
      play(checkScene({ version: 1, scenario: { version: 1 }, vehicles, faults: [], ...change })),
    ).toThrow(error);
  });
});

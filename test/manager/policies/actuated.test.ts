import { describe, expect, it } from 'vitest';
import { Junction } from '../../../protocol/geometry/junction.js';
import type { Aspect } from '../../../protocol/messages.js';
import { Separation } from '../../../services/manager/ledger/separation.js';
import { Phases } from '../../../services/manager/policies/phases.js';
import { RunningPolicy } from '../../../services/manager/policies/running-policy.js';
import { checkScenario } from '../../../services/scenario/check.js';
import { resolveSetup } from '../../../services/scenario/resolve.js';
import type { Scenario } from '../../../services/scenario/schema.js';
import { Road } from '../../support/road.js';

const SHORT = { approachM: 150, exitM: 40 };

function planOf(scenario: Partial<Scenario>) {
  const setup = resolveSetup({ version: 1, ...scenario });
  return new RunningPolicy(Separation.of(new Junction(setup.junction)), setup, () => {}).signalPlan();
}

/** What each vehicle's head showed as it crossed the line, and each spell of the north and east heads. */
function watch(road: Road, forS: number) {
  const entries = new Map<string, Aspect>();
  const spells: { shown: string; forS: number }[] = [];
  road.run(10);
  road.until(() => {
    const heads = new Map(road.status.heads!.map(({ movementId, aspect }) => [movementId, aspect]));
    for (const { name, positionM, movementId } of road.world.frame)
      if (positionM > 0 && !entries.has(name)) entries.set(name, heads.get(movementId)!);
    const shown = `${heads.get('north-1-straight')}/${heads.get('east-1-straight')}`;
    if (spells.at(-1)?.shown !== shown) spells.push({ shown, forS: 0 });
    spells.at(-1)!.forS += 0.1;
    return road.world.nowS > forS;
  }, 2 * forS);
  road.expectSafe();
  const lengths = (shown: RegExp) =>
    spells.slice(1, -1).flatMap((spell) => (shown.test(spell.shown) ? spell.forS : []));
  return { entries: [...entries.values()], spells, lengths };
}

describe('the actuated signal', () => {
  it('lets nobody in on red, and keeps its minimum green, yellow and all-red', () => {
    const road = new Road([], { policy: 'actuated', scenario: { junction: SHORT } });
    const { entries, spells, lengths } = watch(road, 200);
    expect(entries.length).toBeGreaterThan(80);
    expect(entries).not.toContain('red');
    expect(entries.filter((aspect) => aspect === 'yellow').length).toBeLessThan(entries.length / 4);
    expect(spells.filter(({ shown }) => !shown.includes('red'))).toEqual([]);
    expect(Math.min(...lengths(/green/))).toBeGreaterThan(4.85);
    expect(new Set(lengths(/green/).map(Math.round)).size).toBeGreaterThan(3);
    for (const forS of lengths(/yellow/)) expect(Math.abs(forS - 3.7)).toBeLessThan(0.15);
    for (const forS of lengths(/red\/red/)) expect(Math.abs(forS - 1.9)).toBeLessThan(0.15);
  });

  it("runs a scenario's fixed plan to the second, even for a phase that nobody waits for", () => {
    const phases = [
      { green: ['north', 'south'], greenS: 12, yellowS: 3, allRedS: 1 },
      { green: ['east', 'west'], greenS: 7, yellowS: 3, allRedS: 1 },
    ];
    const scenario = {
      junction: SHORT,
      signalPlan: { phases },
      demand: { arms: { east: 0, west: 0 }, durationS: 40 },
    };
    const { entries, lengths } = watch(new Road([], { policy: 'actuated', scenario }), 250);
    expect(entries).not.toContain('red');
    expect(new Set(lengths(/green\/red/).map(Math.round))).toEqual(new Set([12]));
    expect(new Set(lengths(/red\/green/).map(Math.round))).toEqual(new Set([7]));
  });

  it('is safe under a plan that makes everything green', () => {
    const signalPlan = { phases: [{ green: ['north', 'east', 'south', 'west'], greenS: 10 }] };
    const road = new Road([], {
      policy: 'actuated',
      scenario: { junction: SHORT, signalPlan, demand: { durationS: 30 } },
    });
    expect(road.drain().status.policy).toBe('actuated');
  });
});

describe('the choice of phases', () => {
  const withBays = ['north', 'east', 'south', 'west'].map((name) => ({
    name,
    lanes: [['left'], ['straight', 'right']],
  }));
  const greens = (scenario: object) => planOf(scenario).phases.map(({ green }) => green.length);

  it('lets opposite arms share a green, with turns across the traffic giving way', () => {
    expect(planOf({}).phases.map(({ permitted }) => permitted)).toEqual([
      ['north-1-left', 'south-1-left'],
      ['east-1-left', 'west-1-left'],
    ]);
  });

  it('takes turns out of the oncoming traffic when there are too many to give way', () => {
    const junction = { arms: withBays };
    expect(greens({ junction, demand: { flowVehPerHPerLane: 200 } })).toEqual([6, 6]);
    const heavy = { flowVehPerHPerLane: 500, turns: { left: 45, straight: 55 } };
    expect(planOf({ junction, demand: heavy }).phases.flatMap(({ permitted }) => permitted)).toEqual([]);
  });

  it.each([
    [{ phases: [{ green: ['north', 'east', 'south'] }] }, /movement "west-1-left" is green in no phase/],
    [{ phases: [{ green: ['nrth'] }] }, /phases\[0\].green\[0\]: .*did you mean "north"/],
    [{ phases: [{ green: [{ approach: 'north', turn: 'uturn' }] }] }, /no traffic from "north" goes uturn/],
    [{ phases: [{ green: ['north'], yellowS: 1 }] }, /yellowS: must be at least 3/],
    [{ phases: [{ green: ['north'], minGreenS: 9, maxGreenS: 8 }] }, /must not exceed/],
  ])('refuses the plan %j', (signalPlan, message) => {
    expect(() => checkScenario({ version: 1, signalPlan })).toThrow(message);
  });
});

describe('the phase logic, driven by detections', () => {
  const phase = (id: string) => ({
    green: [id],
    permitted: [],
    minGreenS: 5,
    maxGreenS: 20,
    yellowS: 3,
    allRedS: 2,
  });

  it('rests, gaps out, maxes out, and skips a phase that nobody calls', () => {
    const phases = new Phases({ phases: ['a', 'b', 'c'].map(phase), fixed: false, gapS: 3 }, 0);
    expect(phases.endS).toBe(Infinity);
    phases.call(({ green }) => green.includes('c'), 2);
    expect(phases.endS).toBe(5);
    phases.extend(9);
    expect(phases.endS).toBe(9);
    phases.extend(90);
    expect(phases.endS).toBe(22);
    phases.advance();
    const shown = [21, 23, 26, 27].map((timeS) =>
      ['a', 'b', 'c'].map((id) => phases.aspectOf(id, timeS)[0]).join(''),
    );
    expect(shown).toEqual(['grr', 'yrr', 'rrr', 'rrg']);
  });
});

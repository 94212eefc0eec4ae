import { describe, expect, it } from 'vitest';
import { loadPolicy } from '../../../services/manager/live/load-policy.js';
import type { PolicyFactory, View } from '../../../services/manager/policies/policy.js';
import { Road } from '../../support/road.js';

const scenario = { demand: { flowVehPerHPerLane: 800, durationS: 60 } };
const scheduling = (schedule: (view: View) => unknown) => (() => ({ schedule })) as PolicyFactory;
const fail = () => {
  throw new Error('broken');
};

describe("a user's policy", () => {
  it('loads from a file, and can be swapped out and in', async () => {
    const { policy, policies } = await loadPolicy('examples/longest-queue.js');
    const road = new Road([], { policy, scenario, manager: { policies } });
    for (const name of ['fcfs', 'longest-queue']) {
      road.run(25);
      road.world.command('setPolicy', name);
    }
    expect(road.drain().status).toMatchObject({ policy: 'longest-queue', policyFault: '' });
  });

  it.each([
    ['nonsense', /unknown policy "nonsense"; use one of horizon, pvm/],
    ['./missing.js', /no such policy file/],
    ['http://127.0.0.1/mine.js', /path of a local .js file/],
    ['eslint.config.js', /default export must be a function/],
  ])('is refused as %s', async (name, message) => {
    await expect(loadPolicy(name)).rejects.toThrow(message);
  });

  it.each([
    ['throws at the start', fail, /broken/],
    ['throws', scheduling(fail), /broken/],
    [
      'proposes conflicts',
      scheduling(({ lanes }) => lanes.flat().map(({ vin, earliestS }) => ({ vin, atS: earliestS }))),
      /conflicts/,
    ],
    ['overtakes', scheduling(({ lanes }) => lanes.flat().reverse()), /not the next candidate/],
    ['returns no list', scheduling(() => 42), /array/],
    ['gives NaN', scheduling(({ lanes }) => [{ vin: lanes[0][0].vin, atS: NaN }]), /not a number/],
  ])('that %s is reported and replaced, with no collision', (_what, mine, detail) => {
    const road = new Road([], { policy: 'mine', scenario, manager: { policies: { mine } } }).drain();
    expect(road.managerEvents).toContainEqual({
      type: 'policyFault',
      policy: 'mine',
      detail: expect.stringMatching(detail),
    });
    expect(road.status).toMatchObject({ policy: 'horizon', policyFault: expect.stringMatching(detail) });
  });

  it('that tampers with what it is shown still cannot cause a collision', () => {
    const mine = scheduling(({ lanes }) =>
      lanes.flat().map((candidate) => Object.assign(candidate, { padS: -5, lane: candidate.vin })),
    );
    expect(
      new Road([], { policy: 'mine', scenario, manager: { policies: { mine } } }).drain().trips.size,
    ).toBeGreaterThan(30);
  });
});

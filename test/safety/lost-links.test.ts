import { expect, it } from 'vitest';
import { seededRandom } from '../../services/runtime/random.js';
import { Simulation } from '../../services/simulator/simulation.js';

/** Seeds that once ended in a collision, then a few more. */
const SEEDS = [210, 271, 327, 352, 1, 2, 3, 4];

/** Links fail one after another, so that some vehicles count as silent while others are only overdue. */
function loseLinks(seed: number) {
  const random = seededRandom(seed, 's');
  const pick = <Item>(items: readonly Item[]) => items[Math.floor(random() * items.length)];
  let calledBack = 0;
  const run = new Simulation(
    { version: 1, junction: { approachM: 140, exitM: 70 } },
    {
      seed,
      durationS: 10,
      flow: 1300,
      body: pick(['ideal', 'ideal', 'road'] as const),
      failSafe: random() < 0.2,
      onEvent: (event) => event.type === 'trouble' && calledBack++,
    },
  );
  const fromS = 7 + random() * 10;
  const [spreadS, deafShare, muteShare] = [
    pick([0.2, 0.6, 1.5, 3]),
    pick([0, 0.3, 0.6]),
    pick([0.5, 0.8, 1]),
  ];
  const cuts = new Map<string, { upS: number; downS: number; forS: number }>();
  while (run.timeS < fromS + 16 && !run.done) {
    run.step();
    for (const { vin, client } of run.world.vehicles) {
      const cut = cuts.get(vin) ?? {
        upS: random() < muteShare ? fromS + random() * spreadS : Infinity,
        downS: random() < deafShare ? fromS + random() * (spreadS + 2) : Infinity,
        forS: pick([1.6, 2.2, 20, 20]),
      };
      cuts.set(vin, cut);
      client.upCuts = Number(run.timeS > cut.upS && run.timeS < cut.upS + cut.forS);
      client.downCuts = Number(run.timeS > cut.downS);
    }
  }
  return { collisions: run.summary().collisions, calledBack };
}

it('links that fail at different moments bring call-backs, and no collision', () => {
  const runs = SEEDS.map(loseLinks);
  expect(runs.map(({ collisions }) => collisions)).toEqual(SEEDS.map(() => 0));
  expect(runs.some(({ calledBack }) => calledBack > 0)).toBe(true);
});

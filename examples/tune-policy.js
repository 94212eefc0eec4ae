// Tunes one parameter of a policy, in virtual time:
//   node examples/tune-policy.js [SECONDS_OF_DEMAND]
// The policy is first come, first served, except that a lane keeps its turn while its vehicles are close together.
import { simulate } from 'paim';

const SEEDS = [1, 2];
const durationS = Number(process.argv[2] ?? 180);

/** @returns {import('paim').PolicyFactory} */
const batches = (gapS) => () => ({
  schedule({ lanes }) {
    const groups = [];
    for (const lane of lanes) {
      let lastS = -Infinity;
      for (const { vin, earliestS } of lane) {
        if (earliestS - lastS > gapS) groups.push({ fromS: earliestS, members: [] });
        groups.at(-1).members.push({ vin });
        // Nobody overtakes, however soon it could arrive on an empty road.
        lastS = Math.max(lastS, earliestS);
      }
    }
    return groups.sort((a, b) => a.fromS - b.fromS).flatMap(({ members }) => members);
  },
});

// Every value meets the same arrivals, so the differences are the policy's.
const results = [0, 1.5, 3, 6].map((gapS) => {
  const runs = SEEDS.map((seed) =>
    simulate({ version: 1 }, { flow: 1200, durationS, seed, policy: batches(gapS) }),
  );
  const delayS = runs.reduce((sum, run) => sum + run.delayMeanS, 0) / runs.length;
  console.log(`gap ${gapS} s: mean delay ${delayS.toFixed(2)} s`);
  return { gapS, delayS };
});
console.log(`best: gap ${results.reduce((a, b) => (b.delayS < a.delayS ? b : a)).gapS} s`);

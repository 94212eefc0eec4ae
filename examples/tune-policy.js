// Tunes one parameter of a policy, in virtual time:
//   node examples/tune-policy.js [SECONDS_OF_DEMAND]
// The policy is first come, first served, except that a lane keeps its turn while its vehicles are close together.
import { simulate } from 'paim';

const SEEDS = [1, 2];
const durationS = Number(process.argv[2] ?? 300);

/** @returns {import('paim').PolicyFactory} */
const batches = (gapS) => () => ({
  schedule({ lanes }) {
    const groups = [];
    for (const lane of lanes) {
      lane.forEach((vehicle, i) => {
        if (i === 0 || vehicle.earliestS - lane[i - 1].earliestS > gapS) groups.push([]);
        groups.at(-1).push(vehicle);
      });
    }
    groups.sort((a, b) => a[0].earliestS - b[0].earliestS);
    return groups.flat().map(({ vin }) => ({ vin }));
  },
});

// Every value meets the same arrivals, so the differences are the policy's.
const results = [0, 1.5, 3, 6].map((gapS) => {
  const runs = SEEDS.map((seed) =>
    simulate({ version: 1 }, { flow: 900, durationS, seed, policy: batches(gapS) }),
  );
  const delayS = runs.reduce((sum, run) => sum + run.delayMeanS, 0) / runs.length;
  console.log(`gap ${gapS} s: mean delay ${delayS.toFixed(2)} s`);
  return { gapS, delayS };
});
console.log(`best: gap ${results.reduce((a, b) => (b.delayS < a.delayS ? b : a)).gapS} s`);

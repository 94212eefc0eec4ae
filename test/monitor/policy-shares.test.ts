import { expect, it } from 'vitest';
import type { Trip } from '../../services/monitor/measures.js';
import { PolicyShares } from '../../services/monitor/policy-shares.js';

const trip = (wantedAtS: number, delayS: number) => ({ wantedAtS, delayS }) as Trip;
const car = (positionM: number, speedMps: number) =>
  [{ sender: 'a', phase: 'waiting', positionM, speedMps }] as const;

it('leaves out of a mean the trips that met another policy, or its queue', () => {
  const shares = new PolicyShares();
  shares.add('signal', 1, [trip(0, 30)], 90, car(-40, 0));
  shares.add('horizon', 1, [], 100, car(-40, 0));
  shares.add('horizon', 1, [], 120, car(-1, 10));
  shares.add('horizon', 1, [trip(95, 40), trip(110, 12), trip(121, 1)], 160, car(50, 10));
  expect(shares.all()).toMatchObject([
    { policy: 'signal', completed: 1, ownTrips: 1, delayMeanS: 30 },
    { policy: 'horizon', completed: 3, ownTrips: 1, delayMeanS: 1 },
  ]);
});

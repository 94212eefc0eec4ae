import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ClockSync } from '../../services/vehicle/negotiation/clock-sync.js';

it('bounds the true clock error, however lopsided the delays and whatever the drift', () => {
  const delay = fc.double({ min: 0, max: 2, noNaN: true });
  const exchanges = fc.array(fc.record({ idleS: delay, upS: delay, downS: delay }), { minLength: 1 });
  const drifts = fc.double({ min: -9e-4, max: 9e-4, noNaN: true });
  fc.assert(
    fc.property(fc.integer({ min: -1e6, max: 1e6 }), drifts, exchanges, (offsetS, drift, pings) => {
      const managerS = (localS: number) => offsetS + localS * (1 + drift);
      const clock = new ClockSync();
      let nowS = 0;
      for (const { idleS, upS, downS } of pings) {
        const sentS = nowS + idleS;
        nowS = sentS + upS + downS;
        clock.hear(managerS(sentS + upS), nowS, sentS);
        expect(Math.abs(nowS + clock.offsetS - managerS(nowS))).toBeLessThanOrEqual(
          clock.errorS(nowS) + 1e-6,
        );
        expect(clock.errorS(nowS)).toBeLessThanOrEqual((upS + downS) * 0.51 + 1e-6);
      }
    }),
    { seed: 1 },
  );
});

import { expect, it } from 'vitest';
import { BODY_NAMES } from '../../protocol/body.js';
import { play } from '../../services/simulator/faults/play.js';
import type { Scene } from '../../services/simulator/faults/scene.js';
import { Box, VehicleBound } from '../../services/simulator/judge/bound.js';
import { futureOf } from '../../services/simulator/judge/future.js';

const HILL = [
  { name: 'north', slopePercent: 5 },
  { name: 'east' },
  { name: 'south', slopePercent: -5 },
  { name: 'west' },
];
const EVERY_TICKS = 3;

it.each(BODY_NAMES)(
  'the bound that spares the invariant its work holds the whole future of a %s body',
  (body) => {
    const scene: Scene = {
      version: 1,
      scenario: {
        version: 1,
        junction: { approachM: 140, exitM: 35, arms: HILL },
        body,
        rules: { failSafe: true },
      },
      vehicles: [
        { id: 'A', timeS: 0, approach: 'north', turn: 'left', lags: [1.3, 1.3, 1.3] },
        {
          id: 'B',
          timeS: 0,
          approach: 'south',
          turn: 'right',
          lags: [0.7, 0.7, 0.7],
          real: body !== 'worn',
          wheel: 1,
        },
        { id: 'C', timeS: 2, approach: 'south', turn: 'straight' },
      ],
      faults: [{ atS: 9, kind: 'outage', forS: 5 }],
    };
    const bounds = new Map<string, VehicleBound>();
    const box = new Box();
    let [visited, beyondM] = [0, -Infinity];
    play(scene, {
      beforeStep({ run: { world } }) {
        for (const state of world.frame) {
          const vehicle = world.vehicle(state.sender)!;
          const bound = bounds.get(state.sender) ?? new VehicleBound(vehicle, vehicle.body.builtIn!);
          bounds.set(state.sender, bound);
          bound.update(state);
          if (state.seq % EVERY_TICKS !== 0 || !vehicle.onRoad) continue;
          const { visits, furthestM } = futureOf(vehicle, bound.body, bound.positionM);
          beyondM = Math.max(beyondM, furthestM - bound.furthestM - 0.02);
          for (const { xM, yM, headingRad, lengthM, widthM, fromS, untilS } of visits) {
            const turnRad = headingRad - Math.atan2(bound.sin, bound.cos);
            const [cos, sin] = [Math.abs(Math.cos(turnRad)), Math.abs(Math.sin(turnRad))];
            for (const atS of [fromS, Math.min(untilS, 100)]) {
              bound.cover(box, atS, atS);
              const [dx, dy] = [xM - box.xM, yM - box.yM];
              const alongM = Math.abs(dx * bound.cos + dy * bound.sin) + (lengthM * cos + widthM * sin) / 2;
              const acrossM = Math.abs(dy * bound.cos - dx * bound.sin) + (lengthM * sin + widthM * cos) / 2;
              beyondM = Math.max(beyondM, alongM - box.alongM, acrossM - box.acrossM);
              visited++;
            }
          }
        }
      },
    });
    expect(visited).toBeGreaterThan(1000);
    expect(beyondM).toBeLessThanOrEqual(0);
  },
);

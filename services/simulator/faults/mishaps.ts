/** The ways in which one vehicle can fail. Its agent is told of none but a breakdown. */
import type { BodyState } from '../../vehicle/body/body.js';
import type { VirtualVehicle } from '../virtual-vehicle.js';
import type { Tampering } from '../watched-body.js';
import type { World } from '../world.js';

export const MISHAPS = [
  'hardBrake',
  'fallBehind',
  'breakDown',
  'agentDeath',
  'nanReading',
  'frozenReading',
  'jumpingReading',
] as const;
export type Mishap = (typeof MISHAPS)[number];

const FALLS_BEHIND = { brakingMps2: 3, forS: 2 };
const JUMP_M = 8;

function braking(world: World, brakingMps2: number, untilS = Infinity): Tampering {
  return {
    untilS,
    command: ({ accelerationMps2, steeringRad }) => ({
      accelerationMps2:
        world.nowS <= untilS + 1e-6 ? Math.min(accelerationMps2, -brakingMps2) : accelerationMps2,
      steeringRad,
    }),
  };
}

function tamperingFor(mishap: Exclude<Mishap, 'breakDown' | 'agentDeath'>, world: World): Tampering {
  let first: BodyState | undefined;
  switch (mishap) {
    case 'hardBrake':
      return braking(world, world.junction.rules.emergencyBrakingMps2);
    case 'fallBehind':
      return braking(world, FALLS_BEHIND.brakingMps2, world.nowS + FALLS_BEHIND.forS);
    case 'nanReading':
      return { reading: (reading) => ({ ...reading, xM: NaN, speedMps: NaN }) };
    case 'frozenReading':
      return { reading: (reading) => (first ??= reading) };
    case 'jumpingReading':
      return { reading: (reading) => ({ ...reading, xM: reading.xM + JUMP_M, yM: reading.yM - JUMP_M }) };
  }
}

export function strike(world: World, vehicle: VirtualVehicle, mishap: Mishap): void {
  if (mishap === 'breakDown') vehicle.breakDown();
  else if (mishap === 'agentDeath') vehicle.killAgent();
  else vehicle.body.tampering = tamperingFor(mishap, world);
}

/** The ways in which one vehicle can fail. Its agent is told of none but a breakdown. */
import type { BodyState } from '../../vehicle/body/body.js';
import { RECOVERABLE_M } from '../../vehicle/supervisor.js';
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

function braking(brakingMps2: number, lasts: () => boolean): Tampering {
  return {
    command: (command) =>
      lasts() ? { ...command, accelerationMps2: Math.min(command.accelerationMps2, -brakingMps2) } : command,
  };
}

function tamperingFor(mishap: Exclude<Mishap, 'breakDown' | 'agentDeath'>, world: World): Tampering {
  const fromS = world.nowS;
  let first: BodyState | undefined;
  switch (mishap) {
    case 'hardBrake':
      return braking(world.junction.rules.emergencyBrakingMps2, () => true);
    case 'fallBehind':
      return braking(FALLS_BEHIND.brakingMps2, () => world.nowS <= fromS + FALLS_BEHIND.forS + 1e-6);
    case 'nanReading':
      return { reading: (reading) => ({ ...reading, xM: NaN, speedMps: NaN }) };
    case 'frozenReading':
      return { reading: (reading) => (first ??= reading) };
    case 'jumpingReading':
      return { reading: (reading) => ({ ...reading, xM: reading.xM + JUMP_M, yM: reading.yM - JUMP_M }) };
  }
}

export function strike(world: World, vehicle: VirtualVehicle, mishap: Mishap): void {
  if (mishap === 'breakDown') vehicle.agent.breakDown();
  else if (mishap === 'agentDeath') vehicle.killAgent();
  else vehicle.body.tampering = tamperingFor(mishap, world);
}

/** Mends the body, or tows away a vehicle that cannot drive again. */
export function remedy(world: World, vehicle: VirtualVehicle): void {
  vehicle.body.tampering = undefined;
  if (vehicle.dead || vehicle.agent.phase === 'broken') world.tow(vehicle);
}

/** What an operator does from time to time: opens the junction, takes away vehicles that have asked for that, and clears those that are seen to have gone. */
export function tidyUp(world: World): void {
  world.command('resume');
  const active = world.activeManager;
  const { unheard = [], keptOut = [], offPlan = [] } = active?.manager.status(active.client.nowS) ?? {};
  for (const vin of unheard) if (world.vehicle(vin)?.left ?? true) world.command('clear', vin);
  for (const vin of [...keptOut, ...offPlan.flatMap(({ vin, cause }) => (cause === 'astray' ? vin : []))]) {
    const vehicle = world.vehicle(vin);
    // One that can steer back onto its path is left to do so.
    const lost = vehicle && (keptOut.includes(vin) || vehicle.agent.chassis.acrossM > RECOVERABLE_M);
    if (lost && vehicle.agent.state?.speedMps === 0) world.tow(vehicle);
  }
}

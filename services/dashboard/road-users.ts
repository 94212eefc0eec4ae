/** Vehicles and people as the page draws them, from what they and the roadside unit say. */
import type { Detection, State } from '../../protocol/messages.js';
import type { Look, Person, Vehicle } from './view.js';

export function rounded(value: number, perUnit = 100): number {
  return Math.round(value * perUnit) / perUnit;
}

export function vehicleOf(state: State, look: Look, heldBy?: string): Vehicle {
  const { sender, name, lengthM, widthM, movementId, vehicleClass, leaderVin, trouble, envelope } = state;
  const authority =
    state.authorityM === undefined ? undefined : { untilM: rounded(state.authorityM), heldBy };
  return {
    vin: sender,
    name: name || sender,
    look,
    x: rounded(state.xM),
    y: rounded(state.yM),
    heading: rounded(state.headingRad, 1000),
    speedMps: rounded(state.speedMps),
    lengthM,
    widthM,
    trip: {
      movementId,
      vehicleClass,
      positionM: rounded(state.positionM),
      leaderVin,
      trouble,
      envelope,
      authority,
    },
  };
}

export function driverOf(detection: Detection): Vehicle {
  const { id, equipped, speedMps, lengthM, widthM } = detection;
  const look = equipped ? 'queuing' : 'driver';
  return { ...personOf(detection), vin: `seen/${id}`, look, speedMps: rounded(speedMps), lengthM, widthM };
}

export function personOf({ id, xM, yM, headingRad }: Detection): Person {
  return { name: id, x: rounded(xM), y: rounded(yM), heading: rounded(headingRad) };
}

export function lookOf({ phase, stopByM, parked }: State): Look {
  if (parked) return 'parked';
  if (stopByM !== undefined && phase !== 'broken' && phase !== 'left') return 'stopping';
  return phase === 'outside' ? 'approaching' : phase === 'left' ? 'leaving' : phase;
}

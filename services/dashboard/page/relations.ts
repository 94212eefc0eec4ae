/** How the vehicles of one moment stand to each other. */
import type { Junction } from '../../../protocol/geometry/junction.js';
import type { Route } from '../../../protocol/geometry/route.js';
import type { Vehicle } from '../view.js';

export type Routed = Vehicle & Required<Pick<Vehicle, 'trip'>>;

export function isRouted(vehicle: Vehicle): vehicle is Routed {
  return vehicle.trip !== undefined;
}

export function routeOf(junction: Junction, { trip }: Vehicle): Route | undefined {
  return trip && junction.course(trip.movementId, trip.vehicleClass)?.route;
}

/** Every platoon of two or more, front to back. */
export function platoonsOf(vehicles: readonly Vehicle[]): Routed[][] {
  const byLeader = new Map<string, Routed[]>();
  for (const vehicle of vehicles.filter(isRouted).filter(({ look }) => look !== 'unheard')) {
    byLeader.set(vehicle.trip.leaderVin, [...(byLeader.get(vehicle.trip.leaderVin) ?? []), vehicle]);
  }
  return [...byLeader.values()]
    .filter((members) => members.length > 1)
    .map((members) => members.sort((a, b) => b.trip.positionM - a.trip.positionM));
}

/** How far `other` is ahead of `own`, nose to nose, if it is on ground that `own` will drive over. */
function leadM(junction: Junction, own: Vehicle, other: Vehicle): number | undefined {
  const [mine, theirs] = [routeOf(junction, own), routeOf(junction, other)];
  if (!mine || !theirs || !own.trip || !other.trip) {
    const [dx, dy, cos, sin] = [
      other.x - own.x,
      other.y - own.y,
      Math.cos(own.heading),
      Math.sin(own.heading),
    ];
    const inLine = Math.abs(dy * cos - dx * sin) < own.widthM && Math.cos(other.heading - own.heading) > 0.7;
    return inLine ? dx * cos + dy * sin + (other.lengthM - own.lengthM) / 2 : undefined;
  }
  const [ownM, otherM] = [own.trip.positionM, other.trip.positionM];
  if (mine === theirs || (mine.from === theirs.from && otherM < theirs.zoneM)) return otherM - ownM;
  const merged = mine.to === theirs.to && otherM > theirs.zoneM && ownM > 0;
  return merged ? otherM - theirs.zoneM - (ownM - mine.zoneM) : undefined;
}

/** The nearest vehicle ahead, and the gap to it from bumper to bumper. */
export function gapAhead(
  junction: Junction,
  own: Vehicle,
  vehicles: readonly Vehicle[],
): { ahead: Vehicle; gapM: number } | undefined {
  return vehicles
    .map((ahead) => ({ ahead, leadM: leadM(junction, own, ahead) ?? 0 }))
    .filter(({ leadM }) => leadM > 0)
    .map(({ ahead, leadM }) => ({ ahead, gapM: leadM - ahead.lengthM }))
    .sort((a, b) => a.gapM - b.gapM)
    .at(0);
}

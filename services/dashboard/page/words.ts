/** What the page calls things. */
import type { Look, Vehicle } from '../view.js';

/** A word for the legend, and what it means. */
export const LOOK_WORDS: Record<Look, readonly [word: string, meaning: string]> = {
  approaching: ['approaching', 'has not yet asked to cross'],
  waiting: ['asking', 'has asked to cross, and will stop before the line unless it gets a plan'],
  confirmed: ['confirmed', 'has a plan, and drives it'],
  crossing: ['crossing', 'is in the junction'],
  leaving: ['leaving', 'is past the junction'],
  stopping: ['stopping', 'has left its plan, and brakes to a halt'],
  unheard: ['unheard', 'has fallen silent, and is drawn where it was last heard'],
  broken: ['broken', 'has broken down'],
  parked: ['parked', 'has ended its trip, and others keep clear of it until it leaves'],
  driver: ['driver', 'has a human driver, who obeys the signals'],
  queuing: ['no agent', 'is automated but has no agent, so it obeys the signals'],
  plain: ['vehicle', 'is known by its position alone'],
};

/** Messages go by VIN, and the page by the name on the map. */
export function nameOf(vin: string, vehicles: readonly Vehicle[]): string {
  return vehicles.find((vehicle) => vehicle.vin === vin)?.name ?? vin;
}

const LIMITS = new Map([
  ['line', 'its wait line'],
  ['stop', 'the emergency stop'],
  ['people', 'people on foot'],
  ['obstacle', 'an obstacle'],
  ['roadside', 'a silent roadside unit'],
  ['recovery', "the manager's recovery"],
  ['watchdog', 'its own watchdog'],
]);

/** Who or what keeps an authority from reaching further. */
export function holderOf(heldBy: string, vehicles: readonly Vehicle[]): string {
  return vehicles.find(({ vin }) => vin === heldBy)?.name ?? LIMITS.get(heldBy) ?? heldBy;
}

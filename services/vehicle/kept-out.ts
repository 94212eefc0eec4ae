/** What to tell the owner of a vehicle that cannot be let into the zone. */
import type { BodyFigures } from '../../protocol/body.js';
import { GRADES } from '../../protocol/envelope.js';
import type { VehicleEvent } from './events.js';

export const NO_ROOM_TEXT =
  'its turns would sweep ground where others wait; declare its "body" in the manager\'s scenario, which moves the wait lines back';

export function roundedFigures(body: BodyFigures): BodyFigures {
  const given = Object.entries(body).filter(([, value]) => value !== undefined);
  return Object.fromEntries(
    given.map(([name, value]) => [name, Math.round(value * 100) / 100]),
  ) as BodyFigures;
}

export function keptOutText({ envelope, body }: Extract<VehicleEvent, { type: 'keptOut' }>): string {
  const widest = GRADES[GRADES.length - 1];
  const words = ({ lagS, alongM, acrossM }: typeof envelope): string =>
    `${lagS.toFixed(1)} s to brake, ${alongM.toFixed(1)} m along and ${acrossM.toFixed(1)} m across`;
  return (
    `is kept out of the zone: its body needs ${words(envelope)}, and plans allow ${words(widest)}. ` +
    `It was driven as ${JSON.stringify(roundedFigures(body))}. Declare its true figures, above all a ` +
    'jerkLimitMps3 if its brakes bite faster than that, or shorten its lags'
  );
}

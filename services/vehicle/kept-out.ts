/** What to tell the owner of a vehicle that cannot be let into the zone. */
import type { BodyFigures } from '../../protocol/body.js';
import { LOOSEST, type Envelope } from '../../protocol/envelope.js';
import { shrunkEnvelope } from './body/scale.js';
import type { VehicleEvent } from './events.js';

export const NO_ROOM_TEXT =
  'its turn would sweep ground where others wait. Declare its body to the manager, with --body or "body" in the ' +
  'scenario, which moves the wait lines back';

function rounded(value: number): number {
  return Number(value.toPrecision(2));
}

export function roundedFigures(body: BodyFigures): BodyFigures {
  const given = Object.entries(body).filter(([, value]) => value !== undefined);
  const short = given.map(([name, value]) => [name, typeof value === 'number' ? rounded(value) : value]);
  return Object.fromEntries(short) as BodyFigures;
}

/** `scale` is that of the event's lengths. */
export function keptOutText(
  { envelope, body, reason }: Extract<VehicleEvent, { type: 'keptOut' }>,
  scale = 1,
): string {
  if (reason) return `cannot go on: ${reason}`;
  const widest = shrunkEnvelope(LOOSEST, scale);
  const words = ({ lagS, alongM, acrossM }: Envelope): string =>
    `${rounded(lagS)} s to brake, ${rounded(alongM)} m along and ${rounded(acrossM)} m across`;
  return (
    `is kept out of the zone: its body needs ${words(envelope)}, and plans allow ${words(widest)}. ` +
    `It was driven as ${JSON.stringify(roundedFigures(body))}. Declare its true figures, above all a ` +
    'jerkLimitMps3 if its brakes bite faster than that, or shorten its lags'
  );
}

/** Why the vehicle will never be let in, if that is what an event says. `body` is at full size, as scenarios are. */
export function keptOutBy(event: VehicleEvent, body?: BodyFigures, scale = 1): string | undefined {
  if (event.type === 'keptOut') return keptOutText(event, scale);
  if (event.type !== 'rejected' || event.reason !== 'envelope') return undefined;
  const driven = body ? `. At full size, it was driven as ${JSON.stringify(roundedFigures(body))}` : '';
  return `is kept out of the zone: ${NO_ROOM_TEXT}${driven}`;
}

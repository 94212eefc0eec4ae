/** The figures in the header, and the table that sets one policy's trips beside another's. */
import { byId, element, fill, setText } from '../dom.js';
import { clockText, numberText } from '../format.js';
import type { Moment } from '../sources/source.js';

export function showFigures({ vehicles, board }: Moment, collisions: number): void {
  const outside = board?.outside ?? 0;
  setText(byId('policy-now'), board?.manager?.policy ?? '–');
  setText(byId('on-road'), `${vehicles.length}${outside > 0 ? ` + ${outside}` : ''}`);
  byId('on-road').title = outside > 0 ? `${outside} more wait for room to enter` : '';
  setText(byId('trips'), numberText(board?.totals.trips));
  const hasTrips = board?.totals.trips !== 0 || board.delaySoFarS === undefined;
  setText(byId('delay-name'), hasTrips ? 'Mean delay' : 'Delay so far');
  setText(byId('delay'), numberText(hasTrips ? board?.totals.delayMeanS : board.delaySoFarS, 1, 's'));
  const waitS = board?.roadside?.waitMeanS ?? undefined;
  byId('people').hidden = waitS === undefined;
  setText(byId('people-wait'), numberText(waitS, 1, 's'));
  setText(byId('collisions'), String(collisions));

  const rows = (board?.spells ?? [])
    .toReversed()
    .map((spell) => [
      spell.demandScale === 1 ? spell.policy : `${spell.policy} at ${spell.demandScale}×`,
      clockText(spell.fromS),
      numberText(spell.trips),
      numberText(spell.delayMeanS, 1),
      numberText(spell.fuelMlPerVeh, 1),
    ]);
  byId('spells-card').hidden = rows.length === 0;
  fill(byId('spells'), rows, (cells) => element('tr', '', ...cells.map((cell) => element('td', '', cell))));
}

/** The figures in the header, and the table that sets one policy's trips beside another's. */
import type { Board } from '../../view.js';
import { byId, element, fill, setText } from '../dom.js';
import { clockText, numberText } from '../format.js';
import type { Moment } from '../sources/source.js';

/** The delay beside the policy's name is that policy's own, and its label says what it covers. */
function delayOf(board: Board | undefined): { name: string; meaning: string; delayS?: number | null } {
  const spell = board?.spells.at(-1);
  const { trips, delayMeanS } = spell ?? board?.totals ?? {};
  if (trips === 0 && board?.delaySoFarS !== undefined) {
    const meaning = 'What the vehicles now on the road have lost so far, under whichever policy';
    return { name: 'Delay on the road', meaning, delayS: board.delaySoFarS };
  }
  if (!spell || board?.spells.length === 1)
    return { name: 'Mean delay', meaning: 'Of every trip so far', delayS: delayMeanS };
  const meaning = 'The mean of the trips that began after the last change, once its queue had gone';
  return { name: `Delay since ${clockText(spell.fromS)}`, meaning, delayS: delayMeanS };
}

export function showFigures(moment: Moment | undefined, collisions: number): void {
  const board = moment?.board;
  const outside = board?.outside ?? 0;
  setText(byId('policy-now'), board?.manager?.policy ?? '–');
  setText(byId('on-road'), numberText(moment?.vehicles.length) + (outside > 0 ? ` + ${outside}` : ''));
  byId('on-road').title = outside > 0 ? `${outside} more wait for room to enter` : '';
  setText(byId('trips'), numberText(board?.totals.trips));
  const { name, meaning, delayS } = delayOf(board);
  setText(byId('delay-name'), name);
  setText(byId('delay'), numberText(delayS, 1, 's'));
  byId('delay-name').title = meaning;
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
  byId('spells-card').hidden = rows.length < 2;
  fill(byId('spells'), rows, (cells) => element('tr', '', ...cells.map((cell) => element('td', '', cell))));
}

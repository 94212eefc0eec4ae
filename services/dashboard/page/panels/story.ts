/** One sentence under the map that says what the vehicles are doing. */
import type { Look } from '../../view.js';
import { byId, setText } from '../dom.js';
import type { Moment } from '../sources/source.js';

function tallyText({ vehicles }: Moment): string {
  const count = (look: Look): number => vehicles.filter((vehicle) => vehicle.look === look).length;
  if (vehicles.length === 0) return 'The road is empty.';
  return `Now: ${count('waiting')} asking, ${count('confirmed')} with a time, ${count('crossing')} crossing.`;
}

/** A trace has no states to tell of, so it gives no moment. */
export function showStory(moment: Moment | undefined): void {
  byId('story').hidden = !moment;
  if (moment) setText(byId('story-now'), tallyText(moment));
}

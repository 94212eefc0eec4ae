/** Pause, speed and scrubbing for a replay. */
import { byId, setText } from '../dom.js';
import { clockText } from '../format.js';
import type { ReplaySource } from '../sources/replay.js';

const SPEEDS = [0.1, 0.25, 0.5, 1, 2, 5, 10, 30];

export class Player {
  private readonly scrub = byId<HTMLInputElement>('scrub');

  constructor(private readonly replay: ReplaySource) {}

  start(): void {
    const { replay, scrub } = this;
    byId('player').hidden = false;
    [scrub.min, scrub.max] = replay.spanS.map((timeS) => timeS.toFixed(1));
    scrub.addEventListener('input', () => replay.seek(scrub.valueAsNumber));
    byId('play').addEventListener('click', () => replay.togglePlaying());
    document.addEventListener('keydown', (event) => {
      if (event.key !== ' ' || ![document.body, scrub, byId('map')].includes(event.target as HTMLElement))
        return;
      event.preventDefault();
      replay.togglePlaying();
    });

    const speed = byId<HTMLSelectElement>('speed');
    speed.append(...SPEEDS.map((factor) => new Option(`${factor}×`, String(factor), false, factor === 1)));
    speed.addEventListener('change', () => (replay.speed = Number(speed.value)));
  }

  update(): void {
    const { playing, timeS, spanS } = this.replay;
    setText(byId('play'), playing ? 'Pause' : 'Play');
    setText(byId('playhead'), `${clockText(timeS, true)} / ${clockText(spanS[1])}`);
    this.scrub.valueAsNumber = timeS;
    this.scrub.ariaValueText = clockText(timeS);
  }
}

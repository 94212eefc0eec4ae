/** A live junction, over a WebSocket that reopens by itself. */
import { Junction } from '../../../../protocol/geometry/junction.js';
import { emptyHistory, extendLive, LIVE_HISTORY, type Frame, type Health, type Push } from '../../view.js';
import { blend, type Moment, type Source } from './source.js';

/** The picture trails the newest frame by this much, so that uneven arrival does not show. */
const CUSHION_S = 0.25;
const MAX_FRAMES = 30;
const RETRY_MS = 1000;
/** The server speaks at least once a second. */
const SILENCE_MS = 6000;
const MIN_SPAN_S = 60;

export class LiveSource implements Source {
  junction?: Junction;
  history = emptyHistory();
  connected = true;
  health?: Health;
  readonly notes = [];
  private frames: Frame[] = [];
  private timeS = 0;

  get spanS(): [number, number] {
    const fromS = Math.max(0, this.timeS - LIVE_HISTORY.samples);
    return [fromS, Math.max(this.timeS, fromS + MIN_SPAN_S)];
  }

  start(): void {
    const socket = new WebSocket(new URL('api/live', location.href.replace(/^http/, 'ws')));
    const retry = (): void => {
      clearTimeout(watchdog);
      socket.onmessage = socket.onclose = null;
      socket.close();
      this.connected = false;
      setTimeout(() => this.start(), RETRY_MS);
    };
    let watchdog = setTimeout(retry, SILENCE_MS);
    socket.onclose = retry;
    socket.onmessage = ({ data }: MessageEvent<string>) => {
      clearTimeout(watchdog);
      watchdog = setTimeout(retry, SILENCE_MS);
      this.connected = true;
      this.take(JSON.parse(data) as Push);
    };
  }

  advance(realS: number): Moment | undefined {
    const { frames } = this;
    if (frames.length === 0) return undefined;
    const newestS = frames[frames.length - 1].timeS;
    // Run a little fast or slow to keep the cushion, rather than jump.
    const pace = Math.min(2, Math.max(0.5, 1 + newestS - CUSHION_S - this.timeS));
    this.timeS = Math.min(newestS, Math.max(frames[0].timeS, this.timeS + realS * pace));
    while (frames.length > 1 && frames[1].timeS <= this.timeS) frames.shift();
    return blend(frames[0], frames.at(1), this.timeS);
  }

  private take(push: Push): void {
    switch (push.type) {
      case 'health':
        this.health = push.health;
        break;
      case 'start':
        this.junction = push.junction && new Junction(push.junction);
        this.history = push.history;
        this.frames = [];
        this.timeS = 0;
        break;
      case 'frame':
        this.frames.push({ board: this.frames.at(-1)?.board, ...push.frame });
        // A tab in the background is not drawn, but still listens.
        if (this.frames.length > MAX_FRAMES) this.frames.shift();
        extendLive(this.history, push.news);
    }
  }
}

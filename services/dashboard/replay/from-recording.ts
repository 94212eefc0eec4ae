/** Plays a recording's messages through the live dashboard's own model, as fast as they can be read. */
import type { JunctionSpec } from '../../../protocol/junction.js';
import { TICK_S } from '../../../protocol/limits.js';
import { RecordingParser } from '../../monitor/recording-format.js';
import { InputError } from '../../runtime/errors.js';
import { FrameBuilder } from '../frame-builder.js';
import { Exchanges } from '../exchanges.js';
import { MAX_REPLAY_S, FrameStore, tooLong, type Run } from './frame-store.js';

const MAX_VEHICLES_WITH_MESSAGES = 100_000;

export class RecordingReader {
  private readonly parser = new RecordingParser('is neither a trace (--trace) nor a recording (--record)');
  private readonly store = new FrameStore();
  private readonly exchanges = new Exchanges(MAX_VEHICLES_WITH_MESSAGES);
  private readonly notes: string[] = [];
  private readonly builder: FrameBuilder;
  private junction?: JunctionSpec;
  private mapChanged = false;
  private beat = 0;

  constructor() {
    this.builder = new FrameBuilder({
      exchanges: this.exchanges,
      onJunction: ({ spec }) => {
        this.mapChanged = this.junction !== undefined;
        this.junction ??= spec;
      },
      onFrame: (frame, news) => this.mapChanged || this.store.add(frame, news),
    });
  }

  read(line: string, lineNumber: number): void {
    if (this.mapChanged) return;
    const recorded = this.parser.parse(line, lineNumber);
    if (!recorded) return;
    const { timeS, topic, message } = recorded;
    if (timeS > MAX_REPLAY_S) throw tooLong();
    // A simulation warms up before time 0. Frames start there.
    while (this.beat * TICK_S < timeS) this.builder.tick(this.beat++ * TICK_S);
    this.builder.receive(message, topic, timeS);
  }

  finish(): Run {
    const { junction, store, exchanges, notes } = this;
    if (!junction) throw new InputError('holds no map of the junction');
    this.builder.finish(this.beat * TICK_S);
    if (this.parser.tornAt) notes.push('The recording was cut short; it plays up to the cut.');
    if (this.mapChanged)
      notes.push("The junction's map changed during the recording; it plays up to the change.");
    return { junction, store, exchanges, notes };
  }
}

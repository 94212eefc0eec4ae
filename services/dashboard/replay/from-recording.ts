/** Plays a recording's messages through the live dashboard's own model, as fast as they can be read. */
import * as z from 'zod';
import type { JunctionSpec } from '../../../protocol/junction.js';
import { TICK_S } from '../../../protocol/limits.js';
import { messageSchema } from '../../../protocol/messages.js';
import { RECORDING_HEADER } from '../../monitor/recording-format.js';
import { InputError } from '../../runtime/errors.js';
import { FrameBuilder } from '../frame-builder.js';
import { Exchanges } from '../exchanges.js';
import { MAX_REPLAY_S, FrameStore, tooLong, type Run } from './frame-store.js';

const MAX_VEHICLES_WITH_MESSAGES = 100_000;

const headerSchema = z.object({ format: z.literal(RECORDING_HEADER.format), version: z.unknown() });
const recordSchema = z.object({ timeS: z.number(), topic: z.string(), message: messageSchema });

function jsonOf(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

export class RecordingReader {
  private readonly store = new FrameStore();
  private readonly exchanges = new Exchanges(MAX_VEHICLES_WITH_MESSAGES);
  private readonly notes: string[] = [];
  private readonly builder: FrameBuilder;
  private junction?: JunctionSpec;
  private started = false;
  private mapChanged = false;
  /** A line that is not JSON is an error, unless it proves to be the last. */
  private tornAt?: number;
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
    if (!this.started) return this.readHeader(line);
    if (this.tornAt) throw new InputError(`line ${this.tornAt}: not JSON`);
    const value = jsonOf(line);
    if (value === undefined) return void (this.tornAt = lineNumber);
    const parsed = recordSchema.safeParse(value);
    if (!parsed.success) {
      const [{ path, message }] = parsed.error.issues;
      throw new InputError(`line ${lineNumber}: ${path.join('.') || 'the record'}: ${message}`);
    }
    const { timeS, topic, message } = parsed.data;
    if (timeS > MAX_REPLAY_S) throw tooLong();
    // A simulation warms up before time 0. Frames start there.
    while (this.beat * TICK_S < timeS) this.builder.tick(this.beat++ * TICK_S);
    this.builder.receive(message, topic, timeS);
  }

  finish(): Run {
    const { junction, store, exchanges, notes } = this;
    if (!junction) throw new InputError('holds no map of the junction');
    this.builder.finish(this.beat * TICK_S);
    if (this.tornAt) notes.push('The recording was cut short; it plays up to the cut.');
    if (this.mapChanged)
      notes.push("The junction's map changed during the recording; it plays up to the change.");
    return { junction, store, exchanges, notes };
  }

  private readHeader(line: string): void {
    const header = headerSchema.safeParse(jsonOf(line)).data;
    if (!header) throw new InputError('is neither a trace (--trace) nor a recording (--record)');
    if (header.version !== RECORDING_HEADER.version) {
      const version = JSON.stringify(header.version);
      throw new InputError(
        `is a recording of version ${version}; this paim reads version ${RECORDING_HEADER.version}`,
      );
    }
    this.started = true;
  }
}

/**
 * A body in another process, reached by lines of JSON. It is sent each command, and answers with the reading for
 * the next beat. The beat waits a moment for that answer, and then goes on without it.
 */
import type { Readable, Writable } from 'node:stream';
import { TICK_S } from '../../../protocol/limits.js';
import { nowS } from '../../runtime/clock.js';
import type { Body, BodyState, DriveCommand } from '../body/body.js';
import type { Pacer } from './live-vehicle.js';

/** Half a beat, so that an agent whose readings are all late still catches up with its clock. */
const PATIENCE_MS = 50;
/** The body is told to read this long before the beat, for its answer to be there in time. */
const TRANSIT_S = 0.005;
const MAX_LINE_CHARS = 64 * 1024;
/** Past this backlog the other process is not reading, and a command would be stale by the time it does. */
const MAX_UNSENT_BYTES = 16 * 1024;
const NO_READING: BodyState = { xM: NaN, yM: NaN, headingRad: NaN, speedMps: NaN };

type Fields = Record<string, unknown>;

export interface LinkListener {
  /** A line that has a `call`. */
  onCall(line: Fields): void;
  /** Something is wrong with what the other process sends. */
  onFault(kind: 'late' | 'malformed', text: string): void;
  /** The other process has gone, or has closed its end. */
  onClose(): void;
}

function fieldsOf(value: unknown): Fields | undefined {
  return typeof value === 'object' && value !== null ? (value as Fields) : undefined;
}

function parsed(line: string): Fields | undefined {
  try {
    return fieldsOf(JSON.parse(line));
  } catch {
    return undefined;
  }
}

export class BodyLink implements Body, Pacer {
  private seq = 0;
  private reading = NO_READING;
  /** The last command has had no answer yet. */
  private awaited = false;
  private closed = false;
  private nextBeatS = 0;
  /** Steps and messages of the agent, in order. The first is a step that waits for its reading. */
  private readonly queue: { action: () => void; beatS?: number }[] = [];
  private timer: NodeJS.Timeout | undefined;
  private partial = '';

  constructor(
    private readonly input: Readable,
    private readonly output: Writable,
    private readonly listener: LinkListener,
  ) {}

  start(): void {
    const close = (): void => {
      if (this.closed) return;
      this.closed = true;
      this.listener.onClose();
      this.flow();
    };
    this.input.setEncoding('utf8').on('data', (text: string) => this.take(text));
    this.input.on('end', close).on('error', close);
    this.output.on('error', close);
  }

  stop(): void {
    clearTimeout(this.timer);
    this.input.destroy();
  }

  send(message: Fields): void {
    if (this.output.writable) this.output.write(`${JSON.stringify(message)}\n`);
  }

  enter(start: BodyState): void {
    this.reading = NO_READING;
    this.send({ enter: start, seq: ++this.seq });
  }

  read(): BodyState {
    const { reading } = this;
    this.reading = NO_READING;
    return reading;
  }

  drive(command: DriveCommand): void {
    this.awaited = true;
    const readInS = Math.round(Math.max(0, this.nextBeatS - nowS() - TRANSIT_S) * 1000) / 1000;
    if (this.output.writableLength < MAX_UNSENT_BYTES)
      this.send({ drive: command, seq: ++this.seq, readInS });
  }

  pace(action: () => void, beatS?: number): void {
    this.queue.push({ action, beatS });
    this.flow();
  }

  private flow(): void {
    while (this.queue.length > 0) {
      const [{ action, beatS }] = this.queue;
      if (beatS !== undefined && this.awaited && !this.closed) {
        this.timer ??= setTimeout(() => setImmediate(() => this.giveUp(action)), PATIENCE_MS);
        return;
      }
      clearTimeout(this.timer);
      this.timer = undefined;
      this.queue.shift();
      if (beatS !== undefined) this.nextBeatS = beatS + TICK_S;
      action();
    }
  }

  /** Called only after the pipe has been polled, since it may be this process that was late. */
  private giveUp(step: () => void): void {
    if (this.queue[0]?.action !== step) return;
    this.awaited = false;
    this.listener.onFault('late', 'a reading did not come in time; answer each command within 0.1 s');
    this.flow();
  }

  private take(text: string): void {
    const lines = (this.partial + text).split('\n');
    // A line that has been cut short is no JSON, and so counts as malformed when it ends.
    this.partial = (lines.pop() as string).slice(0, MAX_LINE_CHARS);
    for (const line of lines) if (line.trim() !== '') this.hear(line.trim());
    this.flow();
  }

  private hear(line: string): void {
    const fields = parsed(line);
    if (fields?.call !== undefined) return this.listener.onCall(fields);
    // It answers an earlier command, and so is of an earlier instant.
    if (typeof fields?.seq === 'number' && fields.seq !== this.seq) return;
    if (fields && !('reading' in fields)) return this.malformed(line);
    const given = fieldsOf(fields?.reading) ?? {};
    const [xM, yM, headingRad, speedMps] = Object.keys(NO_READING).map((key) =>
      typeof given[key] === 'number' ? given[key] : NaN,
    );
    this.reading = { xM, yM, headingRad, speedMps };
    this.awaited = false;
    const admitted = fields?.reading === null || Object.values(given).includes(null);
    if (Number.isNaN(xM + yM + headingRad + speedMps) && !admitted) this.malformed(line);
  }

  private malformed(line: string): void {
    const wanted = '{"reading": {"xM", "yM", "headingRad", "speedMps"}}, with numbers';
    this.listener.onFault('malformed', `a line is not ${wanted}: ${line.slice(0, 120)}`);
  }
}

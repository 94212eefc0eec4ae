/** A recording is JSON Lines: a header, and then a line for each message. */
import * as z from 'zod';
import { messageSchema, type Message } from '../../protocol/messages.js';
import { InputError } from '../runtime/errors.js';

/** The first line of a recording. A recorder adds `software`, the version of PAIM that it ran. */
export const RECORDING_HEADER = { format: 'paim-recording', version: 1 } as const;

const headerSchema = z.object({
  format: z.literal(RECORDING_HEADER.format),
  version: z.unknown(),
  software: z.string().optional().catch(undefined),
});
const recordSchema = z.object({ timeS: z.number(), topic: z.string(), message: messageSchema });

export type Recorded = z.infer<typeof recordSchema>;

/** Each later line, which is also what `paim tail --json` prints. */
export function recordLine(topic: string, message: Message, timeS: number): string {
  return JSON.stringify({ timeS: Math.round(timeS * 1e4) / 1e4, topic, message });
}

function jsonOf(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

/** Checks a recording's lines, in order. */
export class RecordingParser {
  header: z.infer<typeof headerSchema> | undefined;
  /** A line that is not JSON is an error, unless it proves to be the last. */
  tornAt: number | undefined;

  /** `otherwise` says what a file is that has no header. */
  constructor(private readonly otherwise: string) {}

  /** Gives nothing for the header, or for a torn line. */
  parse(line: string, lineNumber: number): Recorded | undefined {
    if (!this.header) return void this.parseHeader(line);
    if (this.tornAt) throw new InputError(`line ${this.tornAt}: not JSON`);
    const value = jsonOf(line);
    if (value === undefined) return void (this.tornAt = lineNumber);
    const parsed = recordSchema.safeParse(value);
    if (parsed.success) return parsed.data;
    const [{ path, message }] = parsed.error.issues;
    throw new InputError(`line ${lineNumber}: ${path.join('.') || 'the record'}: ${message}`);
  }

  private parseHeader(line: string): void {
    const header = headerSchema.safeParse(jsonOf(line)).data;
    if (!header) throw new InputError(this.otherwise);
    if (header.version !== RECORDING_HEADER.version) {
      const version = JSON.stringify(header.version);
      throw new InputError(
        `is a recording of version ${version}; this paim reads version ${RECORDING_HEADER.version}`,
      );
    }
    this.header = header;
  }
}

/** A recording is JSON Lines: a header, and then a line for each message. */
import type { Message } from '../../protocol/messages.js';

/** The first line of a recording. */
export const RECORDING_HEADER = { format: 'paim-recording', version: 1 } as const;

/** Each later line, which is also what `paim tail --json` prints. */
export function recordLine(topic: string, message: Message, timeS: number): string {
  return JSON.stringify({ timeS: Math.round(timeS * 1e4) / 1e4, topic, message });
}

/** Logs go to stderr: JSON lines for a pipe or a file, plain lines for a terminal. */
import { destination, pino, type Logger } from 'pino';
import { printable } from './printable.js';

export type { Logger };

/** Turns one of pino's JSON lines into a line for people. Other text passes through. */
export function readableLine(line: string): string {
  try {
    const { time, level, name, msg, ...fields } = JSON.parse(line) as Record<string, unknown>;
    const details = Object.entries(fields).map(([key, value]) => ` ${key}=${JSON.stringify(value)}`);
    const clock = new Date(time as string).toTimeString().slice(0, 8);
    return printable(`${clock} ${String(level)} ${String(name)}: ${String(msg)}${details.join('')}`);
  } catch {
    return printable(line);
  }
}

export function createLog(name: string, level = 'info'): Logger {
  // Written at once, so that the last lines before a crash are not lost.
  const stream = process.stderr.isTTY
    ? { write: (line: string) => void process.stderr.write(`${readableLine(line)}\n`) }
    : destination({ dest: 2, sync: true });
  return pino(
    {
      name,
      level,
      base: {},
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    stream,
  );
}

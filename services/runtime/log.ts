/** Logs go to stderr: JSON lines for a pipe or a file, plain lines for a terminal. */
import { pino, type Logger } from 'pino';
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

/** Past this, whoever reads the log has stopped. To wait for them would stop the service. */
const MAX_UNREAD_BYTES = 1024 * 1024;

/** Writes each line at once or not at all, and says how many were lost once it can write again. */
function lossyStderr(name: string): { write(line: string): void } {
  const { stderr } = process;
  let lost = 0;
  stderr.on('error', () => undefined);
  const put = (line: string, worth: number): void => {
    if (stderr.writableLength > MAX_UNREAD_BYTES) lost += worth;
    else
      stderr.write(stderr.isTTY ? `${readableLine(line)}\n` : line, (error) => (lost += error ? worth : 0));
  };
  return {
    write(line) {
      if (lost > 0) {
        const time = new Date().toISOString();
        const notice = { level: 'warn', time, name, lost, msg: 'some log lines could not be written' };
        lost = 0;
        put(`${JSON.stringify(notice)}\n`, notice.lost);
      }
      put(line, 1);
    },
  };
}

export function createLog(name: string, level = 'info'): Logger {
  return pino(
    {
      name,
      level,
      base: {},
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    lossyStderr(name),
  );
}

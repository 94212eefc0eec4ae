/** One line on stderr that says how the junction is doing. */
import { printable } from '../../runtime/printable.js';

export interface Reading {
  readonly elapsedS: number;
  /** What is down, if anything. */
  readonly trouble?: string;
  readonly policy: string;
  readonly held: boolean;
  readonly onRoad: number;
  readonly unheard: number;
  readonly completed: number;
  readonly delayMeanS: number;
  readonly collisions: number;
}

/** The most urgent comes first, since a narrow terminal cuts the end. */
export function statusText(reading: Reading): string {
  const { elapsedS, trouble, policy, held, onRoad, unheard, completed, delayMeanS, collisions } = reading;
  const clock = `${Math.floor(elapsedS / 60)}:${String(Math.floor(elapsedS % 60)).padStart(2, '0')}`;
  const parts = [
    collisions > 0 && `COLLISIONS: ${collisions}`,
    trouble?.toUpperCase(),
    policy + (held ? ' (held)' : ''),
    `${onRoad} on the road`,
    unheard > 0 && `${unheard} unheard`,
    `${completed} through`,
    completed > 0 && `whole-run delay ${Math.max(0, delayMeanS).toFixed(1)} s`,
    collisions === 0 && 'no collisions',
  ];
  return printable(`[${clock}] ${parts.filter(Boolean).join(' | ')}`);
}

/** On a terminal each line replaces the last. */
export function showStatus(text: string): void {
  const { stderr } = process;
  stderr.write(stderr.isTTY ? `\r\x1b[K${text.slice(0, (stderr.columns || 80) - 1)}\r` : `${text}\n`);
}

export function clearStatus(): void {
  if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
}

/** `paim export`: a recording, in a format that other tools open. */
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../runtime/errors.js';
import { printable } from '../runtime/printable.js';

export function registerExport(program: Command): void {
  program
    .command('export')
    .description('convert a recording for other tools')
    .command('mcap')
    .description('convert a recording to MCAP, for Foxglove or PlotJuggler')
    .argument('<recording>', 'what --record wrote')
    .option('-o, --output <file>', "where to write it (default: the recording's name, ending in .mcap)")
    .action(async (path: string, { output }: { output?: string }) => {
      const target = output ?? `${path.replace(/(\.jsonl)?(\.gz)?$/i, '')}.mcap`;
      if (resolve(target) === resolve(path)) throw new InputError('--output names the recording itself');
      const { exportMcap } = await import('../monitor/live/mcap.js');
      const { messages, notes } = await exportMcap(path, target);
      for (const note of notes) console.error(note);
      console.log(`Wrote ${messages} messages to ${printable(target)}`);
    });
}

/** `paim explain`: why one vehicle waited. */
import type { Command } from 'commander';
import { InputError, messageOf } from '../runtime/errors.js';
import { printable } from '../runtime/printable.js';

async function storyOf(file: string, id: string): Promise<string[]> {
  const { readLines } = await import('../dashboard/replay/lines.js');
  const { Explainer } = await import('../manager/decisions/explain.js');
  const explainer = new Explainer(id);
  let [number, brokenAt] = [0, 0];
  const broken = (): Error =>
    new InputError(`line ${brokenAt} is not JSON; name a file that --decisions wrote`);
  for await (const lines of readLines(file, () => undefined, [])) {
    for (const line of lines) {
      number++;
      if (line.trim() === '') continue;
      // A manager that was killed may leave half a line, at the end or before the header of the next manager.
      if (brokenAt > 0 && !line.includes('"header"')) throw broken();
      brokenAt = 0;
      try {
        explainer.read(JSON.parse(line));
      } catch (error) {
        if (!(error instanceof SyntaxError)) throw new InputError(`line ${number} ${messageOf(error)}`);
        brokenAt = number;
      }
    }
  }
  if (brokenAt > 0) process.stderr.write(`paim: warning: line ${brokenAt} is cut short, and is left out\n`);
  return explainer.story();
}

export function registerExplain(program: Command): void {
  program
    .command('explain')
    .description('tell how much time one vehicle lost, where, and to whom')
    .argument('<file>', 'what --decisions wrote')
    .argument('<id>', "the vehicle's id: its arrival's, or SUMO's")
    .action(async (file: string, id: string) => {
      const story = await storyOf(file, id).catch((error: NodeJS.ErrnoException) => {
        throw new InputError(
          printable(`${file}: ${error.code === 'ENOENT' ? 'no such file' : messageOf(error)}`),
        );
      });
      for (const line of story) process.stdout.write(`${printable(line)}\n`);
    });
}

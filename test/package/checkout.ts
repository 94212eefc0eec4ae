import { cpSync, existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../support/commands.js';

/** Makes `folder` a new git repository of the working tree: what a fresh clone would hold. */
export async function freshCheckout(folder: string) {
  const { stdout } = await run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard']);
  for (const path of stdout.split('\0').filter(existsSync)) cpSync(path, join(folder, path));
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@localhost', '-c', 'commit.gpgsign=false'];
  for (const args of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'test']]) {
    await run('git', args, { cwd: folder });
  }
  return folder;
}

/** Arguments for a demo of two vehicles on free ports. The files that they name are written to `folder`. */
export function briefDemo(folder: string) {
  writeFileSync(join(folder, 'two.csv'), 'time,approach,turn\n0,north,straight\n0,east,left\n');
  return ['--arrivals', 'two.csv', '--mqtt-port', '0', '--http-port', '0', '--json'];
}

/** Finds and runs SUMO's programs. */
import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { InputError, RunError } from '../../runtime/errors.js';
import { printable } from '../../runtime/printable.js';
import { excerpt } from '../../scenario/files/wording.js';

export type Program = 'sumo' | 'sumo-gui' | 'netconvert';

/** On the PATH, or else where SUMO's own tools look. */
export function findProgram(name: Program): string {
  const { PATH = '', SUMO_HOME } = process.env;
  const folders = [...PATH.split(delimiter), ...(SUMO_HOME ? [join(SUMO_HOME, 'bin')] : [])].filter(Boolean);
  const file = process.platform === 'win32' ? `${name}.exe` : name;
  const path = folders.map((folder) => join(folder, file)).find((each) => existsSync(each));
  if (path) return path;
  throw new RunError(
    `cannot find SUMO's \`${name}\`; install SUMO (on Debian, \`apt install sumo\`), and put it on the PATH or set SUMO_HOME`,
  );
}

/** What a program said of its failure, without the warnings that came before. */
export function complaintIn(output: string): string {
  const lines = output.split(/\r?\n/).filter((line) => line.trim() !== '' && !line.startsWith('Quitting'));
  const first = lines.findIndex((line) => line.startsWith('Error'));
  const said =
    first < 0 ? lines.filter((line) => !line.startsWith('Warning')).slice(-3) : lines.slice(first, first + 6);
  return printable(excerpt(said.map((line) => line.replace(/^Error: /, '').trim()).join(' '), 1000));
}

/** For a short run that only reads and writes files, so that an error of its own is the input's fault. Gives its stdout. */
export function runProgram(name: Program, args: readonly string[], signal?: AbortSignal): Promise<string> {
  const path = findProgram(name);
  return new Promise((resolve, reject) => {
    execFile(path, args, { signal, maxBuffer: 2 ** 26 }, (error, stdout, stderr) => {
      if (!error) return resolve(stdout);
      if (/^Error/m.test(stderr)) return reject(new InputError(`${name} says: ${complaintIn(stderr)}`));
      reject(
        new RunError(
          `${name} failed (${error.signal ?? `exit code ${error.code}`}) ${complaintIn(stderr)}`.trim(),
        ),
      );
    });
  });
}

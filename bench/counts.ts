/**
 * Imports every site of every count that DATA/expected.json lists, checks its totals and peak hour, and
 * simulates that hour. Exits 1 on any difference or failed run.
 *
 *   node dist/bench/counts.js DATA [--only TEXT] [--duration S] [--policy NAME] [--no-simulate]
 */
import { spawnSync, type SpawnSyncReturns } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { Command } from 'commander';
import type { CountSummary } from '../services/import/counts/report.js';

interface Expected {
  readonly total: number;
  readonly by_approach_and_turn: CountSummary['movements'];
  readonly peak_hour?: CountSummary['peakHour'];
  readonly intersections?: Record<string, Expected>;
}

const program = new Command('counts')
  .argument('<data>', 'a folder with expected.json and the counts that it names')
  .option('--only <text>', 'just the sites whose "file site" holds this')
  .option('--duration <s>', 'simulate only the start of each hour')
  .option('--policy <name>', 'the policy to simulate', 'horizon')
  .option('--no-simulate', 'check the totals alone')
  .parse();
const [folder] = program.args;
const options = program.opts<{ only?: string; duration?: string; policy: string; simulate: boolean }>();
const main = fileURLToPath(new URL('../services/cli/main.js', import.meta.url));

function paim(...args: string[]): SpawnSyncReturns<string> {
  return spawnSync(process.execPath, [main, ...args, '--json'], { encoding: 'utf8' });
}

function lastLine(text: string): string {
  return text.trim().split('\n').at(-1) ?? '';
}

/** Returns the cells of one row of the table, and whether all is well. */
function check(file: string, site: string, expected: Expected, scenario: string): [string[], boolean] {
  const imported = paim(
    'import',
    'counts',
    join(folder, file),
    '-o',
    scenario,
    ...(site ? ['--site', site] : []),
  );
  if (imported.status !== 0) return [[lastLine(imported.stderr)], false];
  const summary = JSON.parse(imported.stdout) as CountSummary;
  const isRight = isDeepStrictEqual(
    [summary.total, summary.movements, summary.peakHour],
    [expected.total, expected.by_approach_and_turn, expected.peak_hour],
  );
  const cells = [
    `${summary.total}`,
    `${summary.peakHour?.total ?? summary.total}`,
    isRight ? 'as expected' : 'DIFFERENT',
  ];
  if (imported.stderr.includes('implausible'))
    return [[...cells, 'not run: warned of as implausible'], isRight];
  if (!options.simulate) return [cells, isRight];

  const run = paim(
    'simulate',
    scenario,
    '--policy',
    options.policy,
    ...(options.duration ? ['--duration', options.duration] : []),
  );
  if (run.stdout === '') return [[...cells, lastLine(run.stderr)], false];
  const { completed, offered, collisions, delayMeanS } = JSON.parse(run.stdout) as Record<string, number>;
  const outcome = [`${completed} of ${offered}`, `${collisions}`, delayMeanS.toFixed(1)];
  return [[...cells, ...outcome], isRight && run.status === 0 && completed === offered && collisions === 0];
}

const { files } = JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8')) as {
  files: Record<string, Expected>;
};
const scratch = mkdtempSync(join(tmpdir(), 'paim-counts-'));
const headings = ['Count', 'Vehicles', 'Peak hour', 'Totals', 'Through', 'Collisions', 'Mean delay, s'];
console.log(`| ${headings.join(' | ')} |\n|${' --- |'.repeat(headings.length)}`);
for (const [file, entry] of Object.entries(files)) {
  for (const [site, expected] of Object.entries(entry.intersections ?? { '': entry })) {
    const name = `${basename(file)} ${site}`.trim();
    if (!name.includes(options.only ?? '')) continue;
    const [cells, isWell] = check(file, site, expected, join(scratch, 'scenario.json'));
    console.log(`| ${[name, ...cells].join(' | ')} |`);
    if (!isWell) process.exitCode = 1;
  }
}
rmSync(scratch, { recursive: true });

/** What benchmarks share: running whole processes, and printing tables. */
import { spawnSync, type SpawnSyncReturns } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { messageOf } from '../services/runtime/errors.js';
import type { Summary } from '../services/monitor/measures.js';

export const PAIM = fileURLToPath(new URL('../services/cli/main.js', import.meta.url));
/** Makes the child write its own peak memory, in KiB, to a fourth stream. */
const REPORT_MEMORY =
  'data:text/javascript,import{writeSync}from"node:fs";' +
  'process.on("exit",()=>writeSync(3,String(process.resourceUsage().maxRSS)))';
/** Without teleports, a SUMO that has locked up would run for ever. */
const TIMEOUT_MS = 30 * 60_000;

export interface OurRun extends Summary {
  readonly wallS: number;
  readonly peakMb: number;
}

export function run(
  program: string,
  args: readonly string[],
  okCodes = [0],
): SpawnSyncReturns<string> & { wallS: number } {
  const startMs = performance.now();
  const stdio = Array(4).fill('pipe');
  const result = spawnSync(program, args, {
    encoding: 'utf8',
    stdio,
    maxBuffer: 2 ** 28,
    timeout: TIMEOUT_MS,
    killSignal: 'SIGKILL',
  });
  const wallS = (performance.now() - startMs) / 1000;
  if (result.error) throw new Error(`cannot run ${program} to its end: ${result.error.message}`);
  if (!okCodes.includes(result.status ?? -1))
    throw new Error(`${program} failed: ${result.stderr.slice(-2000)}`);
  return { ...result, wallS };
}

export function paim(args: readonly string[]): string {
  return run(process.execPath, [PAIM, ...args]).stdout;
}

/** A run with a collision or gridlock exits 1 but still has a summary. It is shown, and fails the benchmark. */
export function simulate(args: readonly string[]): OurRun {
  const result = run(
    process.execPath,
    ['--import', REPORT_MEMORY, PAIM, 'simulate', ...args, '--json'],
    [0, 1],
  );
  if (result.stdout === '') throw new Error(`paim simulate failed: ${result.stderr}`);
  if (result.status !== 0) process.exitCode = 1;
  const summary = JSON.parse(result.stdout) as OurRun;
  return { ...summary, wallS: result.wallS, peakMb: (Number(result.output[3]) * 1024) / 1e6 };
}

export function printTable(rows: readonly (readonly (string | number)[])[]): void {
  const [head, ...body] = rows;
  for (const row of [head, head.map(() => '---'), ...body]) console.log(`| ${row.join(' | ')} |`);
  console.log();
}

/** Gives a benchmark a scratch folder, and reports its failure in a line. */
export async function benchmark(body: (folder: string) => Promise<void>): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'paim-bench-'));
  try {
    await body(folder);
  } catch (error) {
    console.error(messageOf(error));
    process.exitCode = 1;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Runs `paim` and SUMO as whole processes, and reads their results. */
import { spawnSync, type SpawnSyncReturns } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { messageOf } from '../../services/runtime/errors.js';
import { readXml } from '../../services/scenario/sumo/xml.js';

const PAIM = fileURLToPath(new URL('../../services/cli/main.js', import.meta.url));
/** Makes the child write its own peak memory, in KiB, to a fourth stream. */
const REPORT_MEMORY =
  'data:text/javascript,import{writeSync}from"node:fs";' +
  'process.on("exit",()=>writeSync(3,String(process.resourceUsage().maxRSS)))';
/** With validation on, SUMO may fetch its schemas over the network. */
export const NO_VALIDATION = ['--xml-validation', 'never', '--xml-validation.net', 'never'];

/** Without teleports, a SUMO that has locked up would run for ever. */
const TIMEOUT_MS = 30 * 60_000;

export interface OurRun {
  readonly offered: number;
  readonly completed: number;
  readonly collisions: number;
  readonly delayMeanS: number;
  readonly wallS: number;
  readonly peakMb: number;
}

export interface SumoTrip {
  readonly id: string;
  readonly wantedAtS: number;
  readonly delayS: number;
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

/** Gives the trips that ended. Nothing is teleported. */
export async function sumo(
  folder: string,
  args: readonly string[],
): Promise<{ trips: SumoTrip[]; wallS: number }> {
  const output = join(folder, 'tripinfo.xml');
  const { wallS } = run('sumo', [
    ...args,
    ...NO_VALIDATION,
    ...['--xml-validation.routes', 'never', '--no-step-log', '--no-warnings'],
    ...['--time-to-teleport', '-1', '--collision.action', 'warn', '--tripinfo-output', output],
  ]);
  const trips: SumoTrip[] = [];
  await readXml(output, (trip) => {
    if (trip.name !== 'tripinfo') return;
    const [departS, waitS, lossS] = ['depart', 'departDelay', 'timeLoss'].map((key) =>
      Number(trip.required(key)),
    );
    trips.push({ id: trip.required('id'), wantedAtS: departS - waitS, delayS: lossS + waitS });
  });
  return { trips, wallS };
}

export function meanDelayS(trips: readonly SumoTrip[]): number {
  return trips.reduce((sum, { delayS }) => sum + delayS, 0) / trips.length;
}

export function sumoVersion(): string {
  return run('sumo', ['--version']).stdout.split('\n')[0];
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

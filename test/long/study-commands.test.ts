import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, it, type TestContext } from 'vitest';
import { Processes, until } from '../support/processes.js';

const TINY = 'experiment --flows 600 --platoon-sizes 5 --duration 15';

function workspace({ onTestFinished }: TestContext, files: Record<string, string> = {}) {
  const processes = new Processes(onTestFinished);
  const cwd = processes.tempDir();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  const start = (line: string) => processes.start(line.split(' '), { cwd });
  const text = (path: string) => readFileSync(join(cwd, path), 'utf8');
  return {
    start,
    text,
    run: (line: string) => start(line).exited,
    list: (path: string) => readdirSync(join(cwd, path)).sort(),
    rows: (path: string) => parse<Record<string, string>>(text(path), { columns: true }),
  };
}

describe.concurrent('study commands', () => {
  it('write the same files on any number of threads, with the figures of `simulate`', async (context) => {
    const { run, text, rows, list } = workspace(context);
    const rules = '--exclusive --body road --fail-safe';
    const study = `${TINY} --policies horizon,pvm --seed 4 --seeds 2 ${rules} --json`;
    const [one, three, alone] = await Promise.all([
      run(`${study} -j 1`),
      run(`${study} -j 3 -o other`),
      run(`simulate --policy horizon --flow 600 --duration 15 --seed 5 ${rules} --json`),
    ]);
    expect([one.code, three.code], one.stderr).toEqual([0, 0]);
    const { folder, seeds, policies } = JSON.parse(one.stdout);
    expect([folder, seeds]).toEqual([join('studies', 'experiment-1'), [4, 5]]);
    expect(list(folder)).toEqual(['report.html', 'runs.csv', 'summary.csv']);
    for (const name of list(folder)) expect(text(join('other', name))).toBe(text(join(folder, name)));

    const runs = rows('other/runs.csv');
    const figures = Object.entries(JSON.parse(alone.stdout)).map(([name, value]) => [name, String(value)]);
    expect(runs[1]).toMatchObject({ ...Object.fromEntries(figures), body: 'road', failSafe: 'true' });
    expect(runs.slice(2).map((row) => row.offered)).toEqual(runs.slice(0, 2).map((row) => row.offered));
    expect(policies[0].delayMeanS).toBeCloseTo((Number(runs[0].delayMeanS) + Number(runs[1].delayMeanS)) / 2);
  });

  it('compare listed arrivals once, finish the rest after a failed run, and exit 1', async (context) => {
    const { run, rows, text } = workspace(context, {
      'site.json': JSON.stringify({ version: 1, junction: { approachM: 100, exitM: 40 } }),
      'cars.csv': 'time,approach,turn\n0,north,left\n2,east,straight\n',
      'never.mjs': 'export default () => ({ schedule: () => [] });',
      'throws.mjs':
        'export default () => ({ schedule() { console.log("noise"); throw new Error("oops"); } });',
      'exits.mjs': 'export default () => ({ schedule: () => process.exit(3) });',
    });
    const { code, stdout, stderr } = await run(
      'compare site.json --arrivals cars.csv --policies fcfs,never.mjs,throws.mjs,exits.mjs --seeds 5 -o out --json',
    );
    expect(code).toBe(1);
    expect(stderr).toContain('each policy runs once');
    expect(JSON.parse(stdout).policies[1]).toMatchObject({
      policy: 'never',
      failedRuns: 1,
      delayMeanS: null,
    });
    expect(rows('out/runs.csv').map(({ status }) => status)).toEqual(['ok', 'gridlock', 'fallback', 'error']);
    expect(rows('out/turns.csv')[1]).toMatchObject({
      policy: 'fcfs',
      approach: 'north',
      turn: 'left',
      vehicles: '1',
    });
    expect(text('out/report.html')).toContain('3 of 4 runs failed');
  });

  it('sweep the growth until a policy saturates, over a faulty network', async (context) => {
    // One quiet arm, and a policy that lets a vehicle through every 40 s: 90 veh/h.
    const demand = { flowVehPerHPerLane: 0, arms: { north: 20 }, durationS: 900 };
    const { run, rows } = workspace(context, {
      'site.json': JSON.stringify({ version: 1, junction: { approachM: 100, exitM: 40 }, demand }),
      'meter.mjs': `let last = { atS: -Infinity };
        export default () => ({
          schedule({ lanes }) {
            const next = lanes[0]?.[0];
            if (!next) return [];
            if (next.vin !== last.vin) last = { vin: next.vin, atS: Math.max(last.atS + 40, next.earliestS) };
            return [last];
          },
        });`,
    });
    const [study, alone] = await Promise.all([
      run('compare site.json --policies meter.mjs --seeds 1 --sweep-factors 9,8 --latency 30 -o out --json'),
      run('simulate site.json --policy meter.mjs --latency 30 --json'),
    ]);
    const [policy] = JSON.parse(study.stdout).policies;
    expect(policy).toMatchObject({ ...JSON.parse(alone.stdout), keepsUpAt: 1, saturatesAt: 8 });
    expect(rows('out/growth.csv').map(({ growth, saturated }) => [growth, saturated])).toEqual([
      ['1', 'false'],
      ['8', 'true'],
    ]);
  });

  it('start with the longest run, and keep it and an earlier study when interrupted', async (context) => {
    const { start, rows, text, list } = workspace(context, {
      'runs.csv': 'earlier',
      'unfinished-1.csv': 'earlier',
      'hangs.mjs': 'export default () => { Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0); };',
    });
    const study = start(`${TINY} --policies hangs.mjs,stop --seeds 1 -j 1 -o .`);
    await study.waitFor(/2 run\(s\)/);
    await until('the first row', () => rows('unfinished-2.csv').length === 1);
    const { code, stderr } = await study.stop('SIGINT');
    expect([code, stderr]).toEqual([1, expect.stringContaining('1 of 2 runs are in unfinished-2.csv')]);
    expect(rows('unfinished-2.csv')).toMatchObject([{ policy: 'stop', status: 'ok' }]);
    expect([text('runs.csv'), text('unfinished-1.csv')]).toEqual(['earlier', 'earlier']);
    expect(list('.')).not.toContain('report.html');
  });

  it.for([
    ['experiment --policies horizon,pmv', 'unknown policy "pmv"'],
    ['experiment --flows 500,,600', 'values with commas between'],
    ['experiment --seeds 1000', 'a study may have 100000'],
    ['experiment -o taken', 'cannot write in the folder taken: it is a file'],
    ['compare --sweep --duration 300', 'a sweep needs 900 s of demand'],
    ['compare --flow 3000 --sweep-factors 10', 'a growth of 10 makes 30000 veh/h/lane'],
    ['compare --flow 0', 'there is no traffic'],
  ])('refuse `%s` before anything is written', async ([line, message], context) => {
    const { run, list } = workspace(context, { taken: '' });
    expect(await run(line)).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
    expect(list('.')).toEqual(['taken']);
  });
});

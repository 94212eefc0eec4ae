/** `paim sumo` and `compare --automated` as a user meets them: files, errors, processes, and a real broker. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import {
  childrenOf,
  freePort,
  liveProcesses,
  Processes,
  runPaim,
  until,
  type Paim,
} from '../support/processes.js';
import { describeWith } from '../support/requires.js';
import { crossroads, CROSSROADS_ENDS, elements, SUMO, trips } from './models.js';

/** The long-lived SUMO of a run, once it has begun to write. */
async function sumoOf(paim: Paim, output: string) {
  await until(
    'SUMO to start',
    () => existsSync(output) && readFileSync(output, 'utf8').includes('<tripinfo '),
  );
  return childrenOf(paim.pid)[0];
}

describeWith('SUMO', SUMO, 'the SUMO commands', () => {
  it('name what is wrong with the input or the installation', async ({ onTestFinished }) => {
    const folder = new Processes(onTestFinished).tempDir();
    const config = crossroads(folder, ['<trip id="lost" depart="0" from="n-C" to="nowhere"/>']);
    const cases: [string[], number, RegExp, Record<string, string>?][] = [
      [[config], 1, /cannot find SUMO's `sumo`; install SUMO/, { PATH: folder, SUMO_HOME: folder }],
      [[config], 2, /SUMO exited before the run was over .*'nowhere'/],
      [[config, '--junction', 'D'], 2, /has no junction "D"; its signalised ones are .*C/],
      [[config, '--', '--step-length', '1'], 2, /PAIM needs SUMO to run with --step-length 0.1/],
      [[config, '--', '--no-such-option'], 2, /sumo says: .*no-such-option/],
      [[join(folder, 'town.net.xml')], 2, /is not a SUMO configuration/],
    ];
    for (const [args, code, message, env] of cases) {
      const outcome = await runPaim(['sumo', ...args], { env });
      expect(outcome).toMatchObject({ code, stdout: '', stderr: expect.stringMatching(message) });
      expect(outcome.stderr).not.toMatch(/^ +at /m);
    }
  });

  it('leave no process behind, whichever side is stopped', async ({ onTestFinished }) => {
    const processes = new Processes(onTestFinished);
    const folder = processes.tempDir();
    const config = crossroads(folder, [
      '<flow id="f" begin="0" end="1000000" period="5" from="w-C" to="C-e"/>',
    ]);
    const endings: [string, (paim: Paim, sumo: number) => void, RegExp][] = [
      [
        'killed',
        (_, sumo) => process.kill(sumo, 'SIGKILL'),
        /SUMO exited before the run was over \(killed by SIGKILL\)/,
      ],
      ['stopped', (paim) => paim.signal('SIGTERM'), /stopped while \d+ vehicles were still on the road/],
    ];
    for (const [name, end, message] of endings) {
      const output = join(folder, `${name}.xml`);
      const paim = processes.start(['sumo', config, '--', '--tripinfo-output', output]);
      const sumo = await sumoOf(paim, output);
      end(paim, sumo);
      expect(await paim.exited).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
      expect(liveProcesses().map(({ pid }) => pid)).not.toContain(sumo);
    }
  });

  it('compare shares beside SUMO’s own signals, on a scenario', async ({ onTestFinished }) => {
    const folder = new Processes(onTestFinished).tempDir();
    writeFileSync(join(folder, 'site.json'), JSON.stringify({ version: 1, name: '<b>Site</b>' }));
    const flags = [
      '--automated',
      '0,100',
      '--flow',
      '300',
      '--duration',
      '90',
      '--seeds',
      '1',
      '-o',
      'out',
      '--json',
    ];
    const { code, stdout, stderr } = await runPaim(['compare', 'site.json', ...flags], { cwd: folder });
    expect(code, stderr).toBe(0);
    const [ours0, theirs0, ours100, theirs100] = JSON.parse(stdout).shares;
    expect(ours0).toMatchObject({ control: 'paim', percent: 0, driversDelayS: ours0.delayS });
    expect(theirs100).toMatchObject({ control: 'sumo', percent: 100, automatedDelayS: theirs100.delayS });
    expect(ours100.delayS.mean).toBeLessThan(Math.min(theirs0.delayS.mean, theirs100.delayS.mean) / 3);
    expect(readFileSync(join(folder, 'out/runs.csv'), 'utf8').trim().split('\n')).toHaveLength(5);
    const report = readFileSync(join(folder, 'out/report.html'), 'utf8');
    expect(report).toContain('Human drivers: mean delay');
    expect(report).not.toContain('<b>Site');
  });

  it('run in real time against a manager of its own, whose policy can be swapped', async ({
    onTestFinished,
  }) => {
    const processes = new Processes(onTestFinished);
    const folder = processes.tempDir();
    const near = (line: string) =>
      line.replace('<trip ', '<trip departPos="90" departSpeed="max" arrivalPos="30" ');
    const config = crossroads(folder, trips(CROSSROADS_ENDS, 1500, 14).map(near));
    const written = await runPaim(['sumo', config, '--write', join(folder, 'maps')]);
    const scenario = join(folder, 'maps', 'main.json');
    expect(written).toMatchObject({ code: 0, stdout: `paim manager ${scenario}\n` });
    expect((await runPaim(['simulate', scenario])).stderr).toMatch(
      /moved by SUMO; run them with `paim sumo`/,
    );

    const port = await freePort();
    const broker = ['--broker', `mqtt://127.0.0.1:${port}`];
    processes.start(['broker', '--port', String(port)]);
    processes.start(['manager', scenario, ...broker, '--fresh']);
    const monitor = processes.start(['monitor', ...broker, '--json']);
    const tripinfo = join(folder, 'trips.xml');
    const run = processes.start([
      'sumo',
      config,
      ...broker,
      '--automated',
      '0.8',
      '--json',
      '--',
      '--tripinfo-output',
      tripinfo,
    ]);
    await monitor.waitFor(/[1-9] on the road/);
    expect((await runPaim(['policy', 'set', 'fcfs', ...broker])).code).toBe(0);

    const { code, stdout, stderr } = await run.exited;
    expect(code, stderr).toBe(0);
    const summary = JSON.parse(stdout);
    expect(summary).toMatchObject({
      collisions: 0,
      completed: elements(join(folder, 'town.rou.xml'), 'trip').length,
    });
    expect(summary.drivers.completed).toBeGreaterThan(0);
    expect(summary.agentCrossings).toBeGreaterThan(0);
    expect(JSON.parse((await monitor.stop()).stdout)).toMatchObject({
      policy: 'horizon+fcfs',
      collisions: 0,
      completed: summary.agentCrossings,
    });
  });
});

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { describe, it } from 'vitest';
import { VehicleClient, type BodyState, type DriveCommand } from '../../services/index.js';
import { PATIENT, Testbed } from '../integration/testbed.js';
import { OwnBody } from '../support/own-body.js';
import { PAIM, until } from '../support/processes.js';

interface Line {
  enter?: BodyState;
  drive?: DriveCommand;
  result?: object;
}

/** A parent that does no more than answer each line at once. `answer` may spoil the answers. */
function parent(bed: Testbed, vin: string, approach: string, answer = (line: string) => line) {
  const flags = ['--vin', vin, '--approach', approach, '--turn', 'straight', '--body', 'road', ...PATIENT];
  const child = spawn(process.execPath, [PAIM, 'vehicle', '--link', '--broker', bed.url, ...flags], {
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  const body = new OwnBody(2.7, { lagS: 0.3, steeringLagS: 0.1 });
  const lines: Line[] = [];
  child.stdin.on('error', () => undefined);
  createInterface({ input: child.stdout }).on('line', (text) => {
    const line = JSON.parse(text) as Line;
    lines.push(line);
    if (line.enter) body.enter(line.enter);
    if (line.drive) body.drive(line.drive, 0.1);
    if (line.enter ?? line.drive) child.stdin.write(`${answer(JSON.stringify({ reading: body.state }))}\n`);
  });
  return { child, body, lines, exited: once(child, 'close') };
}

describe('a body in another process', () => {
  it('crosses through bad readings; a signal or a closed pipe stops it and keeps its ground', async ({
    expect,
    onTestFinished,
  }) => {
    const bed = new Testbed(onTestFinished);
    await bed.broker();
    await bed.activeManager('--fail-safe', '--body', 'road');
    let count = 0;
    const cars = [
      parent(bed, 'NOISY', 'north', (line) => ['{"reading":', ''][++count % 15] ?? line),
      parent(bed, 'SIGNAL', 'east'),
      parent(bed, 'PIPE', 'west'),
    ];
    onTestFinished(() => cars.forEach(({ child }) => child.kill('SIGKILL')));
    const [noisy, signalled, piped] = cars;
    await Promise.all([
      until('a second of driving', () => signalled.body.commands > 10).then(() =>
        signalled.child.kill('SIGINT'),
      ),
      until('a second of driving', () => piped.body.commands > 10).then(() => piped.child.stdin.end()),
    ]);
    expect(await Promise.all(cars.map(({ exited }) => exited))).toEqual(Array(3).fill([0, null]));
    expect(noisy.lines.at(-1)?.result ?? noisy.lines.at(-2)?.result).toMatchObject({ completed: true });
    expect(noisy.lines.find(({ drive }) => drive)?.drive).toMatchObject({
      speedMps: expect.any(Number),
      fallback: expect.any(Array),
    });
    for (const { body, lines } of [signalled, piped]) {
      expect(body.state.speedMps).toBe(0);
      expect(lines.at(-1)).toEqual({ result: expect.objectContaining({ completed: false }) });
    }
    await bed.next('status', ({ unheard }) => unheard.toSorted().join() === 'PIPE,SIGNAL');
  });

  it('obeys a stop with no manager, which outlasts the broker, and then drives twice', async ({
    expect,
    onTestFinished,
  }) => {
    const bed = new Testbed(onTestFinished);
    const broker = await bed.broker();
    const flags = ['--fail-safe', '--state-dir', bed.folder];
    const first = await bed.activeManager(...flags);
    const trips = `${bed.folder}/trips.csv`;
    const monitor = bed.paim('monitor', '--trips', trips, ...PATIENT);
    await monitor.waitFor(/Watching/);
    const box = ['--x', '50', '--y', '50', '--length', '1', '--width', '1'];
    expect(await bed.paim('block', 'box', ...box).exited).toMatchObject({ code: 0 });
    await first.stop();
    expect(await bed.paim('stop').exited).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/no manager/),
    });
    const second = bed.manager(...flags);
    await bed.next('status', ({ stopped }) => stopped === true);
    await Promise.all([second.stop(), broker.stop()]);
    await bed.broker();
    bed.manager(...flags);
    const since = bed.heard.length;
    expect(await bed.next('status', () => true, since)).toMatchObject({
      stopped: true,
      obstacles: [{ id: 'box' }],
    });

    const events: string[] = [];
    const wish = { broker: bed.url, vin: 'TWICE', approach: 'north', turn: 'right', waitS: 80 } as const;
    const client = new VehicleClient({ ...wish, onEvent: ({ type }) => events.push(type) });
    onTestFinished(() => client.stop());
    const trip = client.drive();
    await bed.next('state', ({ seq }) => seq > 30);
    expect(events).toEqual(['stopped']);
    await bed.command('resume');
    expect(await trip).toMatchObject({ completed: true });
    expect(await client.drive({ approach: 'east' })).toMatchObject({ completed: true });
    await until('two rows', () => /right,west.*\n.*east,right,north/.test(readFileSync(trips, 'utf8')));
  });
});

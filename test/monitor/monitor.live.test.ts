import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, type TestContext } from 'vitest';
import { startBroker } from '../../services/broker/live/broker.js';
import { loadRun } from '../../services/dashboard/replay/load.js';
import { Link } from '../../services/runtime/link.js';
import { freePort, Processes } from '../support/processes.js';
import { EPOCH_S, junction, manager, stateAt, status, topicOf, topics } from './broadcasts.js';
import type { Message, State } from '../../protocol/messages.js';

/** A broker with a made-up manager, and vehicles that stand where a test parks them. */
async function stage(onTestFinished: TestContext['onTestFinished']) {
  const processes = new Processes(onTestFinished);
  const broker = await startBroker();
  const link = new Link({ broker, name: 'stage', onMessage() {} });
  link.start();
  await link.ready();
  const [{ message: map }, { message: heartbeat }] = manager(0);
  const parked: [vin: string, positionM: number, more?: Partial<State>][] = [];
  const send = (message: Message) => link.publish(topicOf(message), message);
  const startMs = performance.now();
  let running = true;
  send(map);
  void (async () => {
    for (; running; await sleep(100)) {
      const timeS = (performance.now() - startMs) / 1000;
      send({ ...heartbeat, timeS: EPOCH_S + timeS });
      send(status(timeS));
      for (const [vin, positionM, more] of parked)
        send(stateAt(vin, 'north-1-left', timeS, positionM, 0, more));
    }
  })();
  onTestFinished(async () => {
    running = false;
    await link.stop();
    await broker.stop();
  });
  return { processes, parked, send, on: ['--broker', broker.url] };
}

describe.concurrent('paim monitor', () => {
  it('reports a collision in its status line, summary, metrics, files and exit code', async ({
    onTestFinished,
  }) => {
    const { processes, parked, on } = await stage(onTestFinished);
    const [trace, record] = ['trace.csv', 'run.jsonl.gz'].map((name) => join(processes.tempDir(), name));
    const flags = [
      '--json',
      '--trace',
      trace,
      '--record',
      record,
      '--status-every',
      '0.2',
      '--wait',
      '60',
      '--http-port',
      '0',
    ];
    const monitor = processes.start(['monitor', ...on, ...flags]);
    const [, port] = await monitor.waitFor(/"port":(\d+)/);
    await monitor.waitFor(/Watching/);
    parked.push(['a', -20], ['b', -23]);
    await monitor.waitFor(/COLLISIONS: 1 \| fcfs \| 2 on the road/);
    expect(await (await fetch(`http://127.0.0.1:${port}/metrics`)).text()).toMatch(
      /^paim_collisions_total\S* 1$/m,
    );

    const { code, stdout } = await monitor.stop('SIGINT');
    expect(code).toBe(1);
    expect(JSON.parse(stdout)).toMatchObject({ policy: 'fcfs', offered: 2, completed: 0, collisions: 1 });
    for (const path of [trace, record]) {
      expect((await loadRun(path, junction.spec)).store.history.crashes).toHaveLength(1);
    }
  });

  it('ends by itself after --duration', async ({ onTestFinished }) => {
    const { processes, on } = await stage(onTestFinished);
    const { code, stdout } = await processes.start(['monitor', ...on, '--duration', '0.5', '--wait', '60'])
      .exited;
    expect([code, stdout]).toEqual([0, expect.stringMatching(/collisions +0/)]);
  });

  it('fails when there is no broker or no manager, and leaves an older trace alone', async ({
    onTestFinished,
  }) => {
    const { processes, on } = await stage(onTestFinished);
    const trace = join(processes.tempDir(), 'trace.csv');
    writeFileSync(trace, 'precious');
    const run = (...flags: string[]) =>
      processes.start(['monitor', '--wait', '4', '--trace', trace, ...flags]).exited;
    expect(
      await Promise.all([
        run('--broker', `mqtt://127.0.0.1:${await freePort()}`),
        run(...on, '--junction', 'empty'),
      ]),
    ).toMatchObject([
      { code: 1, stdout: '', stderr: expect.stringMatching(/paim: no broker at/) },
      {
        code: 1,
        stdout: '',
        stderr: expect.stringMatching(/paim: no manager is active at junction "empty"/),
      },
    ]);
    expect(readFileSync(trace, 'utf8')).toBe('precious');
  });
});

describe.concurrent('paim tail', () => {
  it('decodes what happens, leaves out the routine, and keeps control characters from the terminal', async ({
    onTestFinished,
  }) => {
    const { processes, parked, send, on } = await stage(onTestFinished);
    parked.push(['a', -20], ['b', -40]);
    const [text, json] = [[], ['--json', '--vin', 'b', '--type', 'State,done']].map((flags) =>
      processes.start(['tail', ...on, ...flags]),
    );
    await Promise.all([text, json].map((tail) => tail.waitFor(/Listening/)));
    const stamp = { boot: 1, seq: 4, timeS: EPOCH_S };
    send({ type: 'join', sender: 'a', ...stamp, movementId: '\x1b[2J', vehicleClass: 'car' });
    send({
      type: 'reject',
      sender: 'manager',
      recipient: 'b',
      ...stamp,
      reason: 'wait',
      expectedEntryS: EPOCH_S + 6,
      reservationId: 0,
    });
    await Promise.all([text.waitFor(/Reject/), json.waitFor(/"state"/)]);

    const lines = (await text.stop()).stdout.trim().split('\n');
    expect(lines.map((line) => line.split(/ {2,}/).slice(1))).toEqual([
      ['manager', 'Map #0', 'Reference junction: 8 lanes, 12 movements'],
      ['a', 'Join #4', 'car for \\u001b[2J'],
      ['manager → b', 'Reject #4', 'its turn has not come, expect to enter in 6.0 s'],
    ]);
    const { code, stdout } = await json.stop();
    expect(code).toBe(0);
    expect(
      new Set(
        stdout
          .trim()
          .split('\n')
          .map((line) => JSON.parse(line).topic),
      ),
    ).toEqual(new Set([topics.state('b')]));
  });
});

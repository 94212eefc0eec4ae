import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { describe, it } from 'vitest';
import { childrenOf, liveProcesses, until } from '../support/processes.js';
import { Testbed } from './testbed.js';

const ANY_PORTS = ['--mqtt-port', '0', '--http-port', '0'];
const survivors = (pids: number[]) => liveProcesses().filter(({ pid }) => pids.includes(pid));

describe.concurrent('paim demo', () => {
  it('runs its arrivals to the end, and prints the summary alone', async ({ expect, onTestFinished }) => {
    const bed = new Testbed(onTestFinished);
    const arrivals = bed.write(
      'a.csv',
      'id,time,approach,turn\na,0,north,straight\nb,0,east,left\nc,1,south,right\n',
    );
    const trace = join(bed.folder, 'trace.csv');
    const flags = ['--arrivals', arrivals, '--policy', 'fcfs', '--json', '--trace', trace];
    const { code, stdout } = await bed.start(['demo', bed.scenario, ...ANY_PORTS, ...flags]).exited;

    expect(code).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({ policy: 'fcfs', offered: 3, completed: 3, collisions: 0 });
    const ids = readFileSync(trace, 'utf8')
      .trim()
      .split('\n')
      .map((row) => row.split(',')[1]);
    expect(new Set(ids)).toEqual(new Set(['id', 'a', 'b', 'c']));
  });

  it('serves its page, sums up on Ctrl-C, and leaves no process', async ({ expect, onTestFinished }) => {
    const bed = new Testbed(onTestFinished);
    const demo = bed.start(['demo', bed.scenario, ...ANY_PORTS]);
    const [, page] = await demo.waitFor(/Dashboard: (\S+)\n/);
    expect((await fetch(page)).status).toBe(200);
    await demo.waitFor(/\| [1-9]\d* through/);
    const children = childrenOf(demo.pid);
    expect(children).toHaveLength(5);

    // Under npm, one key press arrives twice.
    demo.signal('SIGINT');
    const { code, stdout } = await demo.stop('SIGINT');
    expect(code).toBe(0);
    expect(stdout).toMatch(/collisions +0/);
    expect(survivors(children)).toEqual([]);
  });

  it('leaves no process even when it is killed', async ({ expect, onTestFinished }) => {
    const bed = new Testbed(onTestFinished);
    const demo = bed.start(['demo', bed.scenario, ...ANY_PORTS]);
    await demo.waitFor(/Ctrl-C/);
    const children = childrenOf(demo.pid);
    expect(children).toHaveLength(5);
    await demo.stop('SIGKILL');
    await until('its children to end', () => survivors(children).length === 0);
  });

  it.for(['--mqtt-port', '--http-port'])('names %s when that port is busy', async (flag, context) => {
    const server = createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    context.onTestFinished(() => void server.close());
    const { port } = server.address() as AddressInfo;
    const demo = new Testbed(context.onTestFinished).start(['demo', ...ANY_PORTS, flag, String(port)]);
    context.expect(await demo.exited).toEqual({
      code: 1,
      stdout: '',
      stderr: `paim: port ${port} on 127.0.0.1 is already in use; choose another with ${flag}\n`,
    });
  });
});

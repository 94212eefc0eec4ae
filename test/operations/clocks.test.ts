import { describe, it } from 'vitest';
import { Testbed } from '../integration/testbed.js';

const PRELOAD = new URL('../support/shifted-clock.mjs', import.meta.url).href;
const TRAFFIC = ['fleet', '--flow', '600'];

function shifted(bed: Testbed, shiftS: number, ...args: string[]) {
  const env = { NODE_OPTIONS: `--import=${PRELOAD}`, CLOCK_SHIFT_S: String(shiftS) };
  return bed.start([...args, '--broker', bed.url], { env });
}

describe('with real processes and clocks that differ', () => {
  // A process keeps the clock that it started with, so a step at any time in its life shows in its successor.
  it.for([2, -1])('a manager returns from its state after a step of %d s', async (stepS, context) => {
    const { expect, onTestFinished } = context;
    const bed = new Testbed(onTestFinished);
    await bed.broker();
    const state = ['--state-dir', bed.tempDir()];
    const first = await bed.activeManager(...state);
    bed.paim(...TRAFFIC);
    await bed.midTraffic();
    await first.stop('SIGKILL');
    const crash = bed.heard.length;
    const second = shifted(bed, stepS, 'manager', bed.scenario, ...state);
    const [, id] = await second.waitFor(/"id":"([^"]+)"/);
    const { timeS } = await bed.next('heartbeat', ({ sender }) => sender === id);
    expect(timeS - Date.now() / 1000).toBeCloseTo(stepS, 0);
    await bed.trafficFlows(8, crash);
    expect(bed.summary()).toMatchObject({ collisions: 0 });
  });

  it('the monitor sees no collision when a standby 8 s behind takes over', async ({
    expect,
    onTestFinished,
  }) => {
    const bed = new Testbed(onTestFinished);
    await bed.broker();
    const first = await bed.activeManager();
    const standby = shifted(bed, -8, 'manager', bed.scenario);
    await standby.waitFor(/"id":"([^"]+)"/);
    const monitor = bed.paim('monitor', '--json', '--wait', '80');
    bed.paim(...TRAFFIC);
    await bed.trafficFlows(1);
    await first.stop('SIGKILL');
    await standby.waitFor(/"active"/);
    await bed.trafficFlows(5);
    expect(bed.all('confirm').at(-1)!.timeS).toBeLessThan(Date.now() / 1000 - 7);
    const { code, stdout } = await monitor.stop();
    expect({ code, ...JSON.parse(stdout) }).toMatchObject({ code: 0, collisions: 0 });
    expect(JSON.parse(stdout).completed).toBeGreaterThan(3);
  });

  it('a fleet that returns an hour behind frees its lanes', async ({ expect, onTestFinished }) => {
    const bed = new Testbed(onTestFinished);
    await bed.broker();
    await bed.activeManager();
    const first = bed.paim(...TRAFFIC);
    await bed.midTraffic();
    await first.stop('SIGKILL');
    await bed.next('status', ({ unheard }) => unheard.length > 0);
    const { boot } = bed.all('roster').at(-1)!;
    shifted(bed, -3600, ...TRAFFIC);
    await bed.next('status', ({ unheard }) => unheard.length === 0);
    await bed.trafficFlows(3);
    expect(bed.all('roster').at(-1)!.boot).toBeLessThan(boot);
    expect(bed.summary()).toMatchObject({ collisions: 0 });
  });
});

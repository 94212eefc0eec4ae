import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Recorder } from '../../services/monitor/live/recording.js';
import { Simulation } from '../../services/simulator/simulation.js';
import { Processes, until } from '../support/processes.js';
import { describeWith } from '../support/requires.js';
import { CHROMIUM, launch, open, press, reads } from '../dashboard/browser.js';

/** A car breaks down in the zone with another close behind, and a van is too slow for any plan. Returns when. */
function record(file: string) {
  const recorder = new Recorder(file);
  const run = new Simulation(
    {
      version: 1,
      junction: { approachM: 100, exitM: 40 },
      rules: { failSafe: true },
      classes: { van: { body: { accelerationLagS: 2, deadTimeS: 0.5 } } },
    },
    {
      arrivals: [
        { id: 'slow', timeS: 0, approach: 'north', turn: 'straight', class: 'van' },
        { id: 'wreck', timeS: 1, approach: 'west', turn: 'straight' },
        { id: 'next', timeS: 2, approach: 'west', turn: 'straight' },
      ],
    },
    { onMessage: (topic, message, timeS) => recorder.write(topic, message, timeS) },
  );
  while (!run.done && !run.vehicles.some(({ id, positionM }) => id === 'wreck' && positionM > 0)) run.step();
  const atS = run.timeS;
  run.breakDown('wreck');
  while (run.timeS < atS + 5) run.step();
  recorder.close();
  return atS;
}

describeWith('Chromium', CHROMIUM, 'the page', () => {
  it('shows who is off plan or kept out, and who holds an authority', async ({ onTestFinished }) => {
    const processes = new Processes(onTestFinished);
    const file = join(processes.tempDir(), 'run.jsonl');
    const atS = record(file);
    const [url] = await processes.start(['replay', file, '--http-port', '0']).waitFor(/http:\S+\//);
    const browser = await launch();
    onTestFinished(() => browser.close());
    const { page, faults } = await open(browser, url, { viewport: { width: 1366, height: 768 } });

    await press(page, 'Pause');
    await page.getByLabel('Time', { exact: true }).fill(String(Math.round(atS + 1.5)));
    await reads(page, '#banners', /Off plan: wreck: it has broken down\..*Kept out: slow/);
    const facts = new Map<string, string>();
    await until(
      'the facts of every vehicle',
      async () => {
        await press(page, 'Pick a vehicle');
        const text = await page.locator('#inspector').textContent();
        facts.set(/wreck|next|slow|$/.exec(text!)![0], text!);
        await page.waitForTimeout(300);
        return ['wreck', 'next', 'slow'].every((name) => facts.has(name));
      },
      60_000,
    );
    expect(facts.get('wreck')).toContain('Off planit has broken');
    expect(facts.get('next')).toMatch(/Authority[\d.]+ m ahead, held by wreck/);
    expect(facts.get('slow')).toMatch(/Envelopekept out: 3\.\d s lag/);
    expect(faults).toEqual([]);
  });
});

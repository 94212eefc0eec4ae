import { expect, it } from 'vitest';
import { startBroker } from '../../services/broker/live/broker.js';
import { CHROMIUM, launch, open, reads } from '../dashboard/browser.js';
import { freePort, Processes, runPaim, until } from '../support/processes.js';
import { describeWith } from '../support/requires.js';

describeWith('Chromium', CHROMIUM, 'a junction that runs, but not as it should', () => {
  it('tells of a dead roadside unit, and of a real vehicle with no fail-safe spacing', async ({
    onTestFinished,
  }) => {
    const processes = new Processes(onTestFinished);
    const broker = await startBroker();
    onTestFinished(() => broker.stop());
    const on = ['--broker', broker.url];
    const port = String(await freePort());
    processes.start(['manager', ...on, '--pedestrians', '60', '--http-port', port]);
    const [url] = await processes.start(['dashboard', ...on, '--http-port', '0']).waitFor(/http:\S+\//);
    processes.start([
      'vehicle',
      ...on,
      '--vin',
      'CAR-1',
      '--approach',
      'north',
      '--turn',
      'left',
      '--wait',
      '60',
    ]);
    const browser = await launch();
    onTestFinished(() => browser.close());
    const { page } = await open(browser, url);
    const probe = (route: string) =>
      fetch(`http://127.0.0.1:${port}/${route}`).then((answer) => answer.text());
    const untilReadiness = (pattern: RegExp) =>
      until(`${pattern}`, async () => pattern.test(await probe('readyz')), 60_000);

    await reads(page, '#banners', /no fail-safe spacing: CAR-1.*roadside unit is not heard/);
    await untilReadiness(/roadside unit does not answer/);
    expect(await probe('metrics')).toMatch(/^paim_roadside_silent\S* 1$/m);
    expect((await runPaim(['status', ...on])).stdout).toMatch(
      /^Warning +the roadside unit.*\nWarning .*--fail-safe.*CAR-1/,
    );

    processes.start(['roadside', ...on]);
    await untilReadiness(/^ready/);
    expect(await probe('metrics')).toMatch(/^paim_roadside_silent\S* 0$/m);
  });
});

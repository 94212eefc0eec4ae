import { expect, it } from 'vitest';
import { reportHtml } from '../../services/study/report/report.js';
import { CHROMIUM, launch } from '../dashboard/browser.js';
import { madeUp, summaryOf, trafficOf } from '../study/made-up.js';
import { describeWith } from '../support/requires.js';

/** A4, less the report's margins. */
const PRINTED_PX = 680;
const NAMES = ['horizon', 'pvm', 'pdm', 'fcfs', 'signal', 'stop', 'actuated', 'my_own_policy_'.repeat(4)];

describeWith('Chromium', CHROMIUM, 'a report', () => {
  it('fits every table on A4 and in a small window', async ({ onTestFinished }) => {
    const browser = await launch();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    const tooWide = () =>
      page.$$eval('table', (tables) =>
        tables.flatMap((table) =>
          table.offsetWidth > document.body.clientWidth ? table.caption!.innerText : [],
        ),
      );
    for (const kind of ['compare', 'experiment'] as const) {
      const results = madeUp(
        { kind, policies: NAMES.map((name) => ({ name })), sweep: [1] },
        ({ policy, seed }) => ({
          summary: summaryOf(policy.name, 9 * seed),
          traffic: trafficOf(1),
          turns: [{ approach: 'north', turn: 'straight', vehicles: 1, totalDelayS: 9 * seed, stops: 0 }],
        }),
      );
      await page.setContent(reportHtml(results));
      for (const [media, width] of [
        ['print', PRINTED_PX],
        ['screen', 1024],
      ] as const) {
        await page.emulateMedia({ media });
        await page.setViewportSize({ width, height: 800 });
        expect(await tooWide(), `${kind} on ${media}`).toEqual([]);
      }
    }
  });
});

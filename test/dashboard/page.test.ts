import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { startBroker } from '../../services/broker/live/broker.js';
import { envOf, loginOf, makeSecrets } from '../support/brokers.js';
import { freePort, Processes, runPaim, until } from '../support/processes.js';
import { describeWith } from '../support/requires.js';
import { boxesOf, CHROMIUM, launch, open, press, reads, spotOf } from './browser.js';

const CROSSING_BLUE = [0x62, 0xb6, 0xff];
const PLAIN_WHITE = [0xf4, 0xf6, 0xfa];
const MARKUP = '<img src=x onerror="document.title=1">';
const THREE_LANE_ARMS = ['north', 'east', 'south', 'west'].map((name) => ({
  name,
  lanes: [['left'], ['straight'], ['right']],
}));

function writeScenario(processes: Processes, more: object = {}) {
  const path = join(processes.tempDir(), 'scenario.json');
  const junction = { approachM: 100, exitM: 40 };
  writeFileSync(path, JSON.stringify({ version: 1, name: MARKUP, junction, policy: 'fcfs', ...more }));
  return path;
}

async function serve(processes: Processes, args: string[], env?: Record<string, string>) {
  const server = processes.start(args.includes('--http-port') ? args : [...args, '--http-port', '0'], {
    env,
  });
  const [url] = await server.waitFor(/http:\/\/127\.0\.0\.1:\d+\//);
  return { server, url };
}

describeWith('Chromium', CHROMIUM, 'the page', () => {
  let browser: Browser;
  beforeAll(async () => void (browser = await launch()));
  afterAll(() => browser.close());

  it.concurrent(
    'shows live traffic, controls it, and reports a manager that stops',
    async ({ onTestFinished }) => {
      const processes = new Processes(onTestFinished);
      const broker = await startBroker();
      onTestFinished(() => broker.stop());
      const on = ['--broker', broker.url];
      // One lane, spaced so that a single vehicle is in the zone at a time.
      const arrivals = Array.from({ length: 60 }, (_, i) => ({
        id: `${MARKUP}${i}`,
        timeS: 5 * i,
        approach: 'west',
        turn: 'straight',
      }));
      const scenario = writeScenario(processes, { demand: { arrivals } });
      const manager = processes.start(['manager', scenario, ...on, '--fresh']);
      const fleet = processes.start(['fleet', scenario, ...on]);
      const { page, faults } = await open(browser, (await serve(processes, ['dashboard', ...on])).url);
      onTestFinished(() => page.close());

      const places = () => boxesOf(page, '#emergency-stop, #policies button, #hold, .tools button');
      await reads(page, '#policy-meaning', /^fcfs: First come/);
      const before = await places();
      await press(page, 'pvm');
      await reads(page, '#outcome', /✓ the policy is now pvm/);
      await reads(page, '#policy-now', /^pvm$/);
      await reads(page, '#policy-meaning', /^pvm: The paper's/);
      expect(await places()).toEqual(before);
      expect((await runPaim(['policy', 'get', ...on])).stdout).toBe('pvm\n');

      let last: { x: number } | undefined;
      await until('a vehicle to drive east across the zone', async () => {
        const before = last;
        last = await spotOf(page, CROSSING_BLUE);
        return before && last && last.x > before.x + 2;
      });
      await page.locator('#map').press('n');
      await until('the facts and messages of a confirmed vehicle', async () => {
        const [text] = await reads(page, '#inspector', /.*(Speed|not on the road).*/s);
        // A trip ends seconds after the zone, perhaps before the page has been read.
        if (text.includes('not on the road')) await page.locator('#map').press('n');
        return /Speed[\d.]+ m\/s.*Gap.*Platoon.*Request.*Confirm.*enters in/s.test(text);
      });
      expect(await page.textContent('#vehicle-name')).toContain(MARKUP);
      expect(await page.textContent('#junction-name')).toBe(MARKUP);
      expect(await page.locator('img').count()).toBe(0);
      await reads(page, '#trips', /^[1-9]/);

      await page.getByLabel('Demand').press('ArrowRight');
      await reads(page, '#outcome', /✓ demand is now 1\.25×/);
      await reads(page, '#spells', /pvm at 1\.25×/);
      await press(page, 'Hold');
      await reads(page, '#banners', /The junction is held/);
      expect(await places()).toEqual(before);
      await reads(page, '#outcome', /^(?!Sending)/);
      await runPaim(['resume', ...on]);
      await reads(page, '#banners', /^$/);
      await reads(page, '#outcome', /^$/);

      await fleet.stop('SIGKILL');
      await reads(page, '#banners', /Unheard: <img/);
      await reads(page, '#demand-value', /^none$/);
      // These buttons are made anew as the list of silent vehicles changes, which may be in the middle of a press.
      page.once('dialog', (dialog) => dialog.accept());
      await page
        .getByRole('button', { name: /^Clear <img/ })
        .last()
        .dispatchEvent('click');
      await reads(page, '#outcome', /✓ <img.* is cleared/);

      await manager.stop();
      await reads(page, '#banners', /The manager is down/);
      await press(page, 'Emergency stop');
      await reads(page, '#outcome', /✓ every vehicle is told to stop; no manager/);
      await reads(page, '#banners', /^EMERGENCY STOP/);
      expect(await places()).toEqual(before);
      expect(await page.textContent('#collisions')).toBe('0');
      expect(faults).toEqual([]);
    },
  );

  it.concurrent(
    'takes orders only from an operator, and recovers from outages with no reload',
    async ({ onTestFinished }) => {
      const processes = new Processes(onTestFinished);
      const secrets = await makeSecrets(processes.tempDir());
      let broker = await startBroker({ secrets: secrets.folder, port: await freePort() });
      onTestFinished(() => broker.stop());
      const on = ['--broker', broker.url];
      const manager = processes.start(['manager', writeScenario(processes), ...on, '--fresh'], {
        env: await envOf(secrets, 'manager'),
      });
      const viewer = await envOf(secrets, 'viewer');
      const dashboard = ['dashboard', ...on, '--http-port', String(await freePort())];
      const { server, url } = await serve(processes, dashboard, viewer);
      const { page, faults } = await open(browser, url, {
        viewport: { width: 360, height: 640 },
        colorScheme: 'dark',
      });
      onTestFinished(() => page.close());
      const signIn = async ({ username, password }: { username: string; password: string }) => {
        await page.getByLabel('User name').fill(username);
        await page.getByLabel('Password').fill(password);
        await page.getByLabel('Password').press('Enter');
      };

      await reads(page, '#policy-now', /fcfs/);
      expect(await page.getByRole('button', { name: 'Hold' }).isDisabled()).toBe(true);
      await signIn({ username: 'operator', password: 'guess' });
      await reads(page, '#outcome', /Refused: .*wrong user name or password/);
      await signIn(await loginOf(secrets, 'viewer'));
      await reads(page, '#outcome', /Refused: .*needs the operator role/);
      await signIn(await loginOf(secrets, 'operator'));
      await page.getByRole('button', { name: 'stop', exact: true }).click();
      await reads(page, '#policy-now', /stop/);
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(360);
      // Firefox cannot be told to prefer the dark.
      expect(await page.getAttribute('html', 'data-theme')).toBe(process.env.FIREFOX_PATH ? 'light' : 'dark');

      await page.getByRole('button', { name: 'pdm' }).focus();
      await broker.stop();
      await reads(page, '#banners', /The broker is down/);
      broker = await startBroker({ secrets: secrets.folder, port: broker.port });
      await reads(page, '#banners', /^(?!.*is down)/);
      await server.stop();
      await reads(page, '#banners', /The dashboard server is not answering/);
      const restarted = await serve(processes, dashboard, viewer);
      await reads(page, '#banners', /^(?!.*(is down|not answering))/);
      await page.keyboard.press('Enter');
      await reads(page, '#policy-now', /pdm/);

      const operator = await secrets.require('operator');
      await secrets.remove(operator);
      await secrets.add(operator);
      await press(page, 'Emergency stop');
      await reads(page, '#stop-note', /sign in first/);
      await signIn(await loginOf(secrets, 'operator'));
      await reads(page, '#stop-note', /all vehicles/);

      // The next server has no map to start from.
      await manager.stop();
      await restarted.server.stop();
      await broker.stop();
      await serve(processes, dashboard, viewer);
      await reads(page, '#banners', /The broker is down/);
      await reads(page, '.title', /Waiting for a manager/);
      expect(await page.textContent('#policy-now')).toBe('–');
      expect(faults).toEqual([]);
    },
  );

  it.concurrent(
    "replays a simulation's recording, with pause, speed and scrubbing",
    async ({ onTestFinished }) => {
      const processes = new Processes(onTestFinished);
      const file = join(processes.tempDir(), 'run.jsonl.gz');
      const run = await runPaim([
        'simulate',
        writeScenario(processes, { junction: { approachM: 100, exitM: 40, arms: THREE_LANE_ARMS } }),
        '--flow',
        '200',
        '--duration',
        '40',
        '--record',
        file,
        '--json',
      ]);
      const { page, faults } = await open(browser, (await serve(processes, ['replay', file])).url, {
        viewport: { width: 1366, height: 768 },
      });
      onTestFinished(() => page.close());

      await press(page, 'Pause');
      await page.getByLabel('Time', { exact: true }).fill('25');
      await reads(page, '#playhead', /^0:25\.0/);
      await reads(page, '#trips', /^[1-9]/);
      expect((await page.locator('#map').boundingBox())!.height).toBeGreaterThan(480);
      await press(page, 'Pick a vehicle');
      await reads(page, '#exchange', /Confirm/);
      expect(await page.textContent('#playhead')).toMatch(/^0:25\.0/);
      expect(await page.getAttribute('#timeline', 'aria-label')).toMatch(/^[1-9]\d* reservations/);

      for (const [width, height] of [
        [900, 640],
        [360, 640],
        [1366, 768],
      ]) {
        await page.keyboard.press('Escape');
        await page.locator('#inspector').waitFor({ state: 'hidden' });
        await page.setViewportSize({ width, height });
        await press(page, 'Pick a vehicle');
        await page.locator('#inspector').waitFor();
        const [map, panel] = await boxesOf(page, '#map, #inspector');
        expect(map.right <= panel.left || map.bottom <= panel.top, `apart at ${width}`).toBe(true);
        expect([map.top >= 0, panel.top < height - 200], `in sight at ${width}`).toEqual([true, true]);
      }

      await page.getByLabel('Speed').selectOption('30');
      await press(page, 'Play');
      const { completed, delayMeanS } = JSON.parse(run.stdout);
      await reads(page, '#trips', new RegExp(`^${completed}$`));
      expect(Math.abs(parseFloat((await page.textContent('#delay'))!) - delayMeanS)).toBeLessThan(0.1);
      expect(faults).toEqual([]);
      await page.close();
    },
  );

  it.concurrent(
    'makes a collision in a trace unmissable, and lets a vehicle be clicked',
    async ({ onTestFinished }) => {
      const processes = new Processes(onTestFinished);
      const file = join(processes.tempDir(), 'trace.csv');
      const rows = Array.from({ length: 60 }, (_, i) => [
        `${i / 10},parked,0,-1.75,0,0,4.5,1.8`,
        ...(i > 20 ? [`${i / 10},blind,${i - 55},-1.75,0,10,4.5,1.8`] : []),
      ]);
      writeFileSync(file, ['time,id,x,y,heading,speed,length,width', ...rows.flat()].join('\n'));
      const port = ['--http-port', String(await freePort())];
      const { server, url } = await serve(processes, ['replay', file, ...port]);
      const { page, faults } = await open(browser, url);
      onTestFinished(() => page.close());

      await reads(page, '#banners', /COLLISION parked and blind at 0:05\.1/);
      expect(await page.title()).toMatch(/COLLISION/);
      await press(page, 'Show');
      await reads(page, '#playhead', /^0:05\.1/);
      await reads(page, '#on-road', /^2$/);
      await until('the mark on the map', () => spotOf(page, [0xff, 0x2d, 0x3d]));

      await page.getByLabel('Time', { exact: true }).fill('1');
      await reads(page, '#on-road', /^1$/);
      await page.click('#map', { position: await until('the vehicle', () => spotOf(page, PLAIN_WHITE)) });
      await reads(page, '#vehicle-name', /^parked$/);

      await server.stop();
      writeFileSync(file, ['time,id,x,y,heading,speed,length,width', ...rows.map(([row]) => row)].join('\n'));
      await serve(processes, ['replay', file, ...port]);
      await reads(page, '#banners', /^A trace holds/);
      expect(faults).toEqual([]);
      await page.close();
    },
  );
});

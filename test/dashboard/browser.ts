/** A real browser, for the tests of the page: Chromium, or the Firefox at FIREFOX_PATH. */
import { chromium, firefox, type Browser, type BrowserContextOptions, type Page } from 'playwright-core';
import { until } from '../support/processes.js';
import { findProgram } from '../support/requires.js';

export const CHROMIUM =
  process.env.CHROMIUM_PATH ?? findProgram('chromium', 'chromium-browser', 'google-chrome');

export function launch() {
  const { FIREFOX_PATH } = process.env;
  // This channel drives an ordinary Firefox, over WebDriver BiDi.
  if (FIREFOX_PATH) return firefox.launch({ executablePath: FIREFOX_PATH, channel: 'moz-firefox' });
  return chromium.launch({ executablePath: CHROMIUM, args: ['--disable-gpu', '--disable-quic'] });
}

/** `faults` gathers script errors, breaches of the page's content policy, and requests to any other server. */
export async function open(browser: Browser, url: string, options: BrowserContextOptions = {}) {
  const page = await browser.newPage({ viewport: { width: 900, height: 640 }, ...options });
  const faults: string[] = [];
  page.setDefaultTimeout(60_000);
  // Firefox reports a socket that finds no server as an error of the page.
  page.on('pageerror', ({ message }) => /establish a connection/.test(message) || faults.push(message));
  page.on('console', (line) => /Content Security Policy/.test(line.text()) && faults.push(line.text()));
  page.on('request', (request) => request.url().startsWith(url) || faults.push(request.url()));
  // With no GPU, 60 frames a second in several pages would starve the traffic that they show. At this pace
  // each frame also renews the text, so what a test reads is what is drawn.
  await page.addInitScript(
    'requestAnimationFrame = (draw) => setTimeout(() => draw(performance.now()), 250)',
  );
  await page.goto(url);
  return { page, faults };
}

/** By keyboard, which needs no frame to be drawn. */
export async function press(page: Page, name: string) {
  // Firefox gives keys only to the window in front.
  await page.bringToFront();
  await page.getByRole('button', { name }).press('Enter');
}

/** Waits until an element's text matches, and returns the match. */
export async function reads(page: Page, selector: string, pattern: RegExp) {
  let text = '';
  const what = () => `${selector} to match ${pattern}; it reads "${text}"`;
  return until(what, async () => pattern.exec((text = (await page.textContent(selector)) ?? '')), 60_000);
}

/** The middle of the pixels of one colour on the map, if there are enough of them to be a vehicle. */
export function spotOf(page: Page, rgb: number[]) {
  return page.$eval(
    '#map',
    (canvas: HTMLCanvasElement, [red, green, blue]) => {
      const { data, width } = canvas.getContext('2d')!.getImageData(0, 0, canvas.width, canvas.height);
      let [x, y, count] = [0, 0, 0];
      for (let i = 0; i < data.length; i += 4) {
        if (data[i] !== red || data[i + 1] !== green || data[i + 2] !== blue) continue;
        x += (i / 4) % width;
        y += Math.floor(i / 4 / width);
        count++;
      }
      return count >= 10 ? { x: x / count, y: y / count } : undefined;
    },
    rgb,
  );
}

/** Where each element lies in the window. */
export function boxesOf(page: Page, selector: string) {
  return page.$$eval(selector, (all) => all.map((one) => one.getBoundingClientRect().toJSON() as DOMRect));
}

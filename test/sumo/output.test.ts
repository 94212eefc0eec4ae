import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import type { Element } from '../../services/import/sumo/element.js';
import { readXml } from '../../services/import/sumo/xml.js';
import { file, folder } from '../import/sumo/fixtures.js';

const AWKWARD = 'a <"&> b';
const trips: Element[] = [];
const steps: Element[] = [];
let delayMeanS = NaN;

const value = (element: Element, key: string) => Number(element.required(key));
const track = (id: string) =>
  steps.flatMap(({ children }) => children.filter((row) => row.text('id') === id));

beforeAll(async () => {
  const arrivals = [
    { id: AWKWARD, timeS: 0, approach: 'north', turn: 'left' },
    { id: 'second', timeS: 0, approach: 'north', turn: 'straight', class: 'van' },
    { id: 'west', timeS: 0, approach: 'east', turn: 'straight' },
  ];
  const scenario = file(JSON.stringify({ version: 1, policy: 'stop', demand: { arrivals } }), 'run.json');
  const [tripinfo, fcd] = ['tripinfo.xml', 'fcd.xml'].map((name) => join(folder, name));
  const args = [
    'dist/services/cli/main.js',
    'simulate',
    scenario,
    '--json',
    '--tripinfo',
    tripinfo,
    '--fcd',
    fcd,
  ];
  const { stdout, stderr, status } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  expect(status, stderr).toBe(0);
  ({ delayMeanS } = JSON.parse(stdout));
  await readXml(tripinfo, (trip) => trips.push(trip));
  await readXml(fcd, (step) => steps.push(step));
});

describe("a run in SUMO's formats", () => {
  it('has one tripinfo for each vehicle, whose losses add up to the delay', () => {
    expect(trips.map((trip) => trip.text('id')).sort()).toEqual([AWKWARD, 'second', 'west']);
    const lossS = trips.reduce((sum, trip) => sum + value(trip, 'timeLoss') + value(trip, 'departDelay'), 0);
    expect(lossS / 3).toBeCloseTo(delayMeanS, 1);
  });

  it('counts the wait outside and the halt at the line', () => {
    const [trip] = trips.filter((one) => one.text('id') === 'second');
    const halted = track('second').filter((row) => value(row, 'speed') <= 0.1);
    expect(value(trip, 'departDelay')).toBeGreaterThan(0.5);
    expect(value(trip, 'waitingCount')).toBeGreaterThan(0);
    expect(Math.abs(value(trip, 'waitingTime') - halted.length / 10)).toBeLessThan(0.25);
    expect(['vType', 'routeLength', 'arrivalLane'].map((key) => trip.text(key))).toEqual([
      'van',
      '420.00',
      'south-out-1_0',
    ]);
  });

  it('gives the front bumper and a compass angle', () => {
    const rows = track(AWKWARD);
    const [first, last] = [rows[0], rows[rows.length - 1]];
    expect([value(first, 'x'), value(first, 'angle')]).toEqual([-1.75, 180]);
    expect(value(first, 'y') + value(first, 'pos')).toBeCloseTo(310, 1);
    expect(value(last, 'angle')).toBeCloseTo(90, 0);
    expect(value(track('west')[0], 'angle')).toBe(270);
    expect([...new Set(rows.map((row) => row.text('lane')))]).toEqual([
      'north-in-1_0',
      ':north-1-left_0',
      'east-out-1_0',
    ]);
  });
});

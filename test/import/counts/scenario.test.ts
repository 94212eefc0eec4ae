import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readCount } from '../../../services/import/counts/count.js';
import { warningsOf } from '../../../services/import/counts/report.js';
import {
  designFor,
  scenarioFor,
  travelName,
  type DesignOptions,
} from '../../../services/import/counts/to-scenario.js';
import { peakHour } from '../../../services/import/counts/window.js';
import { checkScenario } from '../../../services/scenario/check.js';
import { resolveSetup } from '../../../services/scenario/resolve.js';
import { fileOf, folder } from '../../scenario/fixtures.js';

async function imported(lines: string[], options: DesignOptions = {}) {
  const count = await readCount(fileOf(lines));
  const window = peakHour(count);
  const design = designFor(count, window, options);
  const scenario = checkScenario(scenarioFor(count, window, design));
  const lanes = design.approaches.map(({ arm, lanes }) => [
    travelName(arm),
    lanes.map((lane) => lane.join('')).join(),
  ]);
  return {
    scenario,
    setup: resolveSetup(scenario),
    lanes: Object.fromEntries(lanes),
    warnings: warningsOf(design),
  };
}

const hourly = (volumes: Record<string, number>) => [
  `INTID,${Object.keys(volumes)}`,
  `1,${Object.values(volumes)}`,
];
const BUSY = hourly({ NBL: 450, NBT: 1500, NBR: 250, SBL: 40, SBT: 700, SBR: 30, EBL: 20, EBT: 90, EBR: 30 });

describe('the scenario from a count', () => {
  it('has a flow and a class mix for each interval', async () => {
    const { scenario } = await imported(['Time,NBT cars,NBT buses,EBL cars', '7:00,10,2,0', '7:30,5,0,3']);
    const north = { approach: 'south', turn: 'straight' };
    expect(scenario.demand).toEqual({
      intervals: [
        { label: '07:00', durationS: 1800, flows: [{ ...north, vehPerH: 24, classes: { bus: 2, car: 10 } }] },
        {
          label: '07:30',
          durationS: 1800,
          flows: [
            { ...north, vehPerH: 10 },
            { approach: 'west', turn: 'left', vehPerH: 6 },
          ],
        },
      ],
    });
  });

  it('has lanes that suit the volumes', async () => {
    expect(await imported(BUSY)).toMatchObject({
      lanes: { NB: 'L,L,T,T,T,R', SB: 'LT,TR', EB: 'LTR' },
      warnings: [],
    });
  });

  it('gives the turn across traffic its own lane sooner, on either side of the road', async () => {
    const lines = hourly({ NBL: 150, NBT: 400, NBR: 150 });
    expect([(await imported(lines)).lanes.NB, (await imported(lines, { leftHand: true })).lanes.NB]).toEqual([
      'L,TR',
      'LT,R',
    ]);
  });

  it("takes the user's lanes, by arrows or by number", async () => {
    const { lanes } = await imported(BUSY, { lanes: ['2', 'nb=L,T,TR', 'west=1'] });
    expect(lanes).toEqual({ NB: 'L,T,TR', SB: 'LT,TR', EB: 'LTR' });
  });

  it.each([
    ['NB=L,T', 'NB has traffic for R, but no lane for it'],
    ['NB=R,T,L', "list lanes from the driver's left to right"],
    ['WB=2', 'the approaches are'],
    ['NB=0', 'must be like NB=L,T,TR'],
  ])('refuses --lanes %s', async (choice, message) => {
    await expect(imported(BUSY, { lanes: [choice] })).rejects.toThrow(message);
  });

  it('warns of a volume that no road carries', async () => {
    expect((await imported(hourly({ NBT: 7000, EBT: 100 }))).warnings).toEqual([
      expect.stringMatching(/^NB .*implausible/),
    ]);
  });

  it('sends each turn of a five-arm junction to its own arm', async () => {
    const { setup } = await imported(
      hourly({ NBL2: 1, NBL: 2, NBT: 3, NBR: 4, SBT: 5, EBT: 6, WBT: 7, SEL: 8 }),
    );
    const exits = setup.junction.movements
      .filter(({ fromLane }) => fromLane.startsWith('south-'))
      .map(({ toLane }) => toLane);
    expect(exits.sort()).toEqual(['east-out-1', 'north-out-1', 'northwest-out-1', 'west-out-1']);
    expect(setup.flows).toContainEqual({ approach: 'south', turn: 'left', exit: 'west', vehPerH: 1 });
  });

  it.each([
    [
      ['NB', 'SB', 'EB', 'WB'],
      ['U', 'L', 'T', 'R'],
    ],
    [
      ['NB', 'SB', 'NE', 'SW'],
      ['U', 'L', 'T', 'R'],
    ],
  ])('carries any volumes from %j', async (directions, turns) => {
    const names = directions.flatMap((direction) => turns.map((turn) => direction + turn));
    const volume = fc.oneof(
      fc.constant(0),
      fc.integer({ min: 1, max: 150 }),
      fc.integer({ min: 1, max: 2500 }),
    );
    const volumes = fc.array(volume, { minLength: names.length, maxLength: names.length });
    const carries = fc.asyncProperty(volumes, fc.boolean(), async (counts, leftHand) => {
      const given = Object.fromEntries(
        names.map((name, i) => [name, counts[i] + Number(name.endsWith('T'))]),
      );
      const { flows } = (await imported(hourly(given), { leftHand })).setup;
      expect(flows.reduce((sum, flow) => sum + flow.vehPerH, 0)).toBe(
        Object.values(given).reduce((a, b) => a + b),
      );
    });
    await fc.assert(carries, { seed: 7, numRuns: 15 });
  });
});

describe('paim import counts', () => {
  const paim = (...args: string[]) =>
    spawnSync(process.execPath, ['dist/services/cli/main.js', ...args], { encoding: 'utf8' });
  const lines = ['NORTH,EAST', 'L,T,Total,T,R,Total', '7:00,2,4,6,3,1,4', '7:01,1,3,4,4,2,6'];

  it('says how it read the file, and writes a scenario that runs to the end', () => {
    const scenario = join(folder, 'counted.json');
    const { status, stdout, stderr } = paim('import', 'counts', fileOf(lines), '-o', scenario, '--json');
    expect([status, JSON.parse(stdout)]).toMatchObject([
      0,
      { total: 20, movements: { NB: { L: 3, T: 7 }, EB: { T: 7, R: 3 } } },
    ]);
    expect(stderr).toMatch(/direction of travel \(ASSUMED.*--directions arm.*chosen to suit the volumes/s);
    const run = JSON.parse(paim('simulate', scenario, '--json').stdout);
    expect(run.offered).toBeGreaterThan(10);
    expect(run).toMatchObject({ completed: run.offered, collisions: 0 });
  });

  it('will not write over the count', () => {
    const path = fileOf(lines);
    expect(paim('import', 'counts', path, '-o', path).status).toBe(2);
    expect(readFileSync(path, 'utf8')).toContain('NORTH,EAST');
  });
});

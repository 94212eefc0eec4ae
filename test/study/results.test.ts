import { parse } from 'csv-parse/sync';
import { expect, it } from 'vitest';
import { problemsOf } from '../../services/study/live/measure.js';
import { runsCsv, summaryCsv, summaryTable, turnsCsv } from '../../services/study/tables.js';
import { madeUp, summaryOf } from './made-up.js';

const rowsOf = (csv: string) => parse<Record<string, string>>(csv, { columns: true });

it('takes intervals across seeds, so that the spread of flows does not widen them', () => {
  const rows = rowsOf(summaryCsv(madeUp())).filter(({ policy }) => policy === 'pvm');
  expect(rows).toHaveLength(9);
  expect(rows.slice(0, 3)).toMatchObject([
    { flowVehPerHPerLane: '', platoonSize: '', runs: '12', delayMeanS: '8.5', delayMaxS: '22' },
    { flowVehPerHPerLane: '500', platoonSize: '', runs: '6', delayMeanS: '7', delayMaxS: '16' },
    { flowVehPerHPerLane: '800', platoonSize: '', runs: '6', delayMeanS: '10', delayMaxS: '22' },
  ]);
  expect(new Set(rows.map((row) => row.delayMeanSCi95))).toEqual(new Set(['2.484']));
});

it("lists runs in the study's order, whatever order they ended in", () => {
  const rows = rowsOf(runsCsv(madeUp()));
  const keys = rows.map((row) => [row.policy, row.flowVehPerHPerLane, row.platoonSize, row.seed].join());
  expect(new Set(keys).size).toBe(24);
  expect(keys).toEqual(keys.toSorted());
});

it('leaves out a seed in which a run had no trips, and does not count its delay as zero', () => {
  const results = madeUp({}, ({ seed, flow }) =>
    seed === 3 && flow === 800 ? { summary: { ...summaryOf('pvm', 0), completed: 0 } } : {},
  );
  expect(results.estimate({ policy: 'pvm' }, 'delayMeanS')?.mean).toBe(8);
  expect(results.estimate({ policy: 'pvm', flow: 500 }, 'delayMeanS')?.mean).toBe(7);
  expect(rowsOf(runsCsv(results)).at(-1)).toMatchObject({ completed: '0', delayMeanS: '', delayMaxS: '' });
});

it('says so when there is one seed', () => {
  const table = summaryTable(madeUp({ seeds: [1] }));
  expect(table).toMatch(/pvm +7\.50 +3\.75 /);
  expect(table).toContain('One seed');
  expect(table).not.toContain('±');
});

it('weighs turns by their vehicles within an approach', () => {
  const turns = [
    { approach: 'north', turn: 'left', vehicles: 1, totalDelayS: 10 },
    { approach: 'north', turn: 'straight', vehicles: 9, totalDelayS: 9 },
  ] as const;
  const results = madeUp({ policies: [{ name: 'pvm' }], flows: [500], platoonSizes: [1] }, () => ({ turns }));
  expect(
    rowsOf(turnsCsv(results)).map((row) => [row.approach, row.turn, row.vehicles, row.delayMeanS]),
  ).toEqual([
    ['north', '', '10', '1.9'],
    ['north', 'left', '1', '10'],
    ['north', 'straight', '9', '1'],
    ['', 'left', '1', '10'],
    ['', 'straight', '9', '1'],
  ]);
});

it('fails a run for a collision, and for vehicles left behind', () => {
  const problems = problemsOf('pvm', {
    summary: { ...summaryOf('pvm', 1), collisions: 2, completed: 7 },
    drained: false,
    endedAtS: 700,
    firstCollision: { vins: ['A', 'B'], timeS: 12, xM: 0, yM: 0 },
    warnings: [],
  });
  expect(rowsOf(runsCsv(madeUp({}, () => ({ problems }))))[0]).toMatchObject({
    status: 'collision gridlock',
    problem: '2 collision(s), first of A and B at 12.0 s; did not drain: 3 of 10 vehicles never got through',
  });
});

import { expect, it } from 'vitest';
import { estimate, estimateRatio, studentT95 } from '../../services/study/statistics.js';

it.each([
  [1, 12.706],
  [2, 4.303],
  [3, 3.182],
  [4, 2.776],
  [9, 2.262],
  [30, 2.042],
  [999, 1.962],
])("gives the tables' t for %i degrees of freedom", (degrees, t) => {
  expect(studentT95(degrees)).toBeCloseTo(t, 3);
});

it('takes the interval from the sample standard deviation', () => {
  expect(estimate([2, 4, 6])).toEqual({ mean: 4, ci95: expect.closeTo((4.3027 * 2) / Math.sqrt(3), 3) });
});

it('gives no interval for one sample, and no mean for none', () => {
  expect(estimate([7])).toEqual({ mean: 7, ci95: undefined });
  expect(estimate([])).toBeUndefined();
});

it('cancels the noise that paired samples share, and keeps the rest', () => {
  expect(
    estimateRatio([
      [2, 1],
      [20, 10],
      [8, 4],
    ]),
  ).toEqual({ mean: 2, ci95: 0 });
  expect(
    estimateRatio([
      [2, 2],
      [4, 2],
      [6, 2],
    ]),
  ).toEqual({ mean: 2, ci95: expect.closeTo(4.3027 / Math.sqrt(3), 3) });
});

it('gives no ratio to zero', () => {
  expect(estimateRatio([[1, 0]])).toBeUndefined();
});

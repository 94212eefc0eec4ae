import { expect, it } from 'vitest';
import {
  bestSignal,
  gradeOf,
  isSaturated,
  levelOfService,
  saturationOf,
  saturationText,
} from '../../services/study/service.js';
import { madeUp, summaryOf, trafficOf } from './made-up.js';

it("grades delay by the signal's scale, and the all-way stop by its own", () => {
  const grades = (policy: string) =>
    [10, 10.1, 20, 20.1, 35, 35.1, 55, 80, 80.1].map((delayS) => levelOfService(policy, delayS)).join('');
  expect(['signal', 'mine', 'stop'].map(grades)).toEqual(['ABBCCDDEF', 'ABBCCDDEF', 'ABCCDEFFF']);
});

it('gives F where demand exceeds capacity, whatever the delay', () => {
  const turn = (approach: string, due: number, ended: number) =>
    ({ approach, turn: 'left', vehicles: due, totalDelayS: 0, stops: 0, due, ended }) as const;
  const results = madeUp({}, ({ policy }) => ({
    traffic: trafficOf(policy.name === 'signal' ? 0.9 : 0.97),
    turns: [turn('north', 300, 260), turn('east', 300, 295), turn('south', 20, 17)],
  }));
  expect(['north', 'east', 'south'].map((approach) => gradeOf(results, 'pvm', 30, { approach }))).toEqual([
    'F',
    'C',
    'C',
  ]);
  expect(results.policies.map((policy) => gradeOf(results, policy, 30))).toEqual(['C', 'F']);
});

it('finds saturation from the share served or from the delay, and keeps the sweep out of the main figures', () => {
  const results = madeUp({ sweep: [0.5, 2, 3] }, ({ policy: { name }, growth }) => ({
    summary: summaryOf(name, (name === 'signal' ? 50 : 1) * growth),
    traffic: trafficOf(growth < 3 ? 1 : 0.9),
  }));
  expect(results.policies.map((policy) => saturationOf(results, policy))).toEqual([
    { keepsUpAt: 2, saturatesAt: 3 },
    { keepsUpAt: 1, saturatesAt: 2 },
  ]);
  expect(results.estimate({ policy: 'signal' }, 'delayMeanS')?.mean).toBe(50);
});

it('tells gridlock from saturation, and claims no share served for it', () => {
  const results = madeUp({ sweep: [2] }, ({ growth, seed }) => ({
    traffic: trafficOf(1),
    problems: growth === 2 && seed === 1 ? [{ kind: 'gridlock', detail: '' }] : [],
  }));
  expect(saturationText(results, 'pvm')).toBe('ends in gridlock at a growth of 2');
  expect([1, 2].map((growth) => results.servedShare({ policy: 'pvm', growth }))).toEqual([1, undefined]);
});

it('does not judge saturation from a short run', () => {
  const results = madeUp({ overrides: { durationS: 180 } }, () => ({ traffic: trafficOf(0.5) }));
  expect(isSaturated(results, { policy: 'pvm' })).toBeUndefined();
});

it('takes the signal with the least delay as the one to beat', () => {
  const policies = ['pvm', 'signal', 'actuated', 'stop'].map((name) => ({ name }));
  expect(bestSignal(madeUp({ policies }))?.policy).toBe('actuated');
});

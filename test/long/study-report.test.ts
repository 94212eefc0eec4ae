import { parseHTML } from 'linkedom';
import { expect, it } from 'vitest';
import { axisFor } from '../../services/study/report/charts.js';
import { reportHtml } from '../../services/study/report/report.js';
import { summaryJson, summaryTable, turnsCsv } from '../../services/study/tables.js';
import { madeUp, summaryOf, trafficOf } from '../study/made-up.js';

function read(source: string) {
  const { document } = parseHTML(source);
  const texts = (selector: string, within = document): string[] =>
    [...within.querySelectorAll(selector)].map(({ textContent }) => textContent.replace(/\s+/g, ' ').trim());
  const rows = (caption: string) =>
    [...document.querySelector(`[aria-label="${caption}"]`).querySelectorAll('tbody tr')].map((row) =>
      texts('th, td', row),
    );
  return { texts, rows };
}

it("draws the paper's four figures with a point for each policy and size, and loads nothing", () => {
  const source = reportHtml(madeUp());
  const { texts } = read(source);
  expect(texts('.figures figcaption').slice(0, 4)).toEqual([
    'Mean delay',
    'Delay std dev',
    'Throughput',
    'Fuel',
  ]);
  expect(texts('figure title').slice(0, 4)).toEqual([
    ...Array(2).fill('pvm: 8.50 ± 2.48 s'),
    ...Array(2).fill('signal: 850 ± 248 s'),
  ]);
  expect(source).not.toMatch(/<script|\ssrc=|\shref=|url\(|NaN|undefined/);
});

it("sets the paper's figures and the gain over the signal beside ours", () => {
  const { rows, texts } = read(reportHtml(madeUp()));
  expect(rows('Measured and published')[0]).toEqual([
    'Mean delay (s)',
    '850 ± 248',
    '43.26',
    '8.50 ± 2.48',
    '6.56',
  ]);
  expect(rows('Compared with the best signal tried (signal)')[0].slice(0, 2)).toEqual(['pvm', '100 ± 0']);
  expect(texts('strong').join()).toContain('a different grid');
});

it('opens with the best policy, the best signal and who is saturated', () => {
  const results = madeUp({}, ({ policy }) => ({ traffic: trafficOf(policy.name === 'signal' ? 0.8 : 1) }));
  expect(read(reportHtml(results)).texts('.answer')).toEqual([
    'At a mean of 2600 veh/h, pvm has the least mean delay: 8.50 s a vehicle (level of service A).',
    'The best signal tried, signal, has 850 s a vehicle (level of service F). ' +
      'At this demand signal is saturated, so its delay depends on how long the demand lasts.',
  ]);
});

it('claims no winner that the seeds cannot tell apart, and none that had a failed run', () => {
  const close = madeUp({}, ({ policy, seed }) => ({
    summary: summaryOf(policy.name, policy.name === 'pvm' ? 5 : 2 + 2 * seed),
  }));
  expect(read(reportHtml(close)).texts('.answer')[0]).toContain('does not beat signal on every seed');
  const failed = madeUp({}, ({ index }) => ({
    problems: index === 0 ? [{ kind: 'gridlock', detail: '' }] : [],
  }));
  expect(read(reportHtml(failed)).texts('.answer')[0]).toMatch(/^At a mean of 2600 veh\/h, signal has/);
});

it('compares policies seed by seed, and says when the seeds are too few', () => {
  const opening = (best: number[], other: number[]) => {
    const results = madeUp({ seeds: best.map((_, i) => i) }, ({ policy: { name }, seed }) => ({
      summary: summaryOf(name, (name === 'pvm' ? best : other)[seed]),
    }));
    return read(reportHtml(results))
      .texts('.answer')[0]
      .replace(/.*service A\)\. ?/, '');
  };
  expect(opening([0.4, 0.5, 0.6], [12, 25, 52])).toBe('');
  expect(opening([1, 5, 9], [1.1, 5.6, 10])).toBe('');
  expect(opening([1, 1, 1], [1.01, 1.02, 3])).toMatch(
    /less than signal on each seed, but 3 seeds are too few/,
  );
  expect(opening([0.4, 0.6], [20, 39])).toMatch(/less than signal on each seed, but 2 seeds are too few/);
  expect(opening([0.5], [30])).toMatch(/^One seed is too few/);
});

it('says only that there is nothing to compare when no vehicle came', () => {
  const { texts } = read(
    reportHtml(
      madeUp({}, ({ policy }) => ({ summary: { ...summaryOf(policy.name, 0), offered: 0, completed: 0 } })),
    ),
  );
  expect(texts('.passed, .answer')).toEqual([expect.stringMatching(/^No vehicle arrived/)]);
  expect(texts('h2')).toEqual(['Assumptions']);
});

it('cuts a table with a column for each policy into parts that fit a page, and loses none', () => {
  const names = Array.from({ length: 9 }, (_, i) => `policy${i}`);
  const turns = [{ approach: 'north', turn: 'left', vehicles: 1, totalDelayS: 1, stops: 0 }] as const;
  const policies = ['pvm', ...names.slice(1)].map((name) => ({ name }));
  const { texts } = read(reportHtml(madeUp({ kind: 'compare', policies, seeds: [1] }, () => ({ turns }))));
  const heads = [1, 2, 3].map((part) =>
    texts(`[aria-label="Mean delay (s) and level of service, part ${part} of 3"] thead th`),
  );
  expect(heads.flatMap((head) => head.slice(2))).toEqual(policies.map(({ name }) => name));
  for (const head of heads) expect(head[0]).toBe('Approach and movement');
});

it('draws the grown volumes, and states the growth, the radio and the signal plan', () => {
  const network = { loss: 0.07, duplicate: 0, latencyMs: 20, jitterMs: 5 };
  const { texts, rows } = read(
    reportHtml(madeUp({ kind: 'compare', flows: [undefined], growth: 0.5, network })),
  );
  expect(texts('.volumes')[0]).toBe('north left 30 straight 210 right 60');
  expect(texts('dd').join()).toMatch(/1200 veh\/h.*growth factor of 0.5.*7% of deliveries are lost/);
  const [cycleS, ...partsS] = rows('The plan of signal (s)')[0].slice(1).map(Number);
  expect(partsS).toHaveLength(5);
  expect(partsS.reduce((sum, partS) => sum + partS)).toBeCloseTo(cycleS, 0);
});

it('states the bodies and the spacing that were run', () => {
  const stated = (settings: Parameters<typeof madeUp>[0]) =>
    read(reportHtml(madeUp(settings)))
      .texts('dd')
      .join();
  expect(stated({})).toMatch(/Ideal: .*is not fail-safe/);
  const scenario = {
    version: 1,
    classes: { truck: { body: { base: 'sluggish', deadTimeS: 0.25 } } },
  } as const;
  const text = stated({ scenario, overrides: { body: 'road', failSafe: true } });
  expect(text).toMatch(/Road: .* 0.1 s to act.*\(car, .*Custom: .* 0.25 s to act.*\(truck\).*is fail-safe/);
  expect(text).not.toContain('Ideal:');
});

it('leaves throughput out of what people read when the runs are too short for it, but not out of the data', () => {
  const short = madeUp({ overrides: { durationS: 180 } });
  const shown = (results: typeof short) =>
    [...read(reportHtml(results)).texts('th, figcaption'), summaryTable(results)].join();
  expect(shown(madeUp())).toContain('Throughput');
  expect(shown(short)).not.toContain('Throughput');
  expect(JSON.parse(summaryJson(short, '')).policies[0].throughputVehPerH).toBe(10);
});

it('names a collision before any figure, and marks the policy', () => {
  const collided = {
    summary: { ...summaryOf('pvm', 1), collisions: 1 },
    problems: [{ kind: 'collision', detail: 'A hit B' }] as const,
  };
  const { texts, rows } = read(reportHtml(madeUp({}, ({ index }) => (index === 1 ? collided : {}))));
  expect(texts('.failed li, h2')[0]).toBe('pvm at 500 veh/h/lane, platoon size 1, seed 2: A hit B');
  expect(texts('.passed')).toEqual([]);
  expect(rows('All runs').map((row) => [row[0], row.at(-2)])).toEqual([
    ['pvm †', '1'],
    ['signal', '0'],
  ]);
  expect(texts('.legend span')[0]).toMatch(/pvm †$/);
});

it.each(['experiment', 'compare'] as const)('still writes the %s report when no run has figures', (kind) => {
  const problems = [{ kind: 'error', detail: 'stopped' }] as const;
  const source = reportHtml(madeUp({ kind }, () => ({ summary: undefined, problems })));
  expect(read(source).rows('All runs')[0]).toEqual(['pvm †', ...Array(9).fill('n/a')]);
  expect(source).not.toMatch(/NaN|undefined/);
});

it("keeps users' names as text", () => {
  const names = ['<img src=x>&amp;', '=1+1', '"></svg><img>'];
  const results = madeUp(
    {
      kind: 'compare',
      subject: '</title><img>',
      scenario: {
        version: 1,
        assumptions: names,
        junction: { arms: names.map((name, i) => ({ name, bearingDeg: 120 * i })) },
      },
    },
    () => ({
      turns: names.map((approach) => ({ approach, turn: 'left', vehicles: 1, totalDelayS: 1, stops: 0 })),
    }),
  );
  const { texts } = read(reportHtml(results));
  expect(texts('dd li')).toEqual(names);
  expect(texts('img')).toEqual([]);
  expect(texts('h1')).toEqual(['PAIM comparison: </title><img>']);
  expect(texts('svg text')).toEqual(expect.arrayContaining(names));
  expect(turnsCsv(results)).toContain("pvm,'=1+1,left,");
});

it('uses a logarithmic axis only for means far apart, and keeps it above zero', () => {
  expect(
    axisFor([
      { mean: 20, ci95: 1 },
      { mean: 40, ci95: 10 },
    ]),
  ).toMatchObject({ type: 'linear', domain: [0, 52.5] });
  const wide = axisFor([
    { mean: 0, ci95: 0 },
    { mean: 0.6, ci95: 2 },
    { mean: 2000, ci95: 100 },
  ]);
  expect(wide).toMatchObject({ type: 'log', ticks: [1, 10, 100, 1000] });
  expect(wide.domain[0]).toBeGreaterThan(0);
});

it("prints the actuated plan and people's waits, and compares against the better signal", () => {
  const policies = ['horizon', 'signal', 'actuated'].map((name) => ({ name }));
  const study = {
    kind: 'compare',
    policies,
    flows: [500],
    platoonSizes: [5],
    overrides: { pedestrians: 60 },
  } as const;
  const results = madeUp(study, ({ policy: { name }, seed }) => {
    const people = { pedestrians: 10, pedestrianWaitMeanS: name.length, pedestrianWaitMaxS: 20 + seed };
    return { summary: { ...summaryOf(name, { horizon: 2, signal: 50, actuated: 10 }[name]!), ...people } };
  });
  const { rows, texts } = read(reportHtml(results));
  expect(rows('The plan of actuated (s)')[0].slice(1, 4)).toEqual([
    'north straight, right; south straight, right',
    'north left; south left',
    '5.0',
  ]);
  expect(rows('Compared with the best signal tried (actuated)')[0].slice(0, 2)).toEqual([
    'horizon',
    '5.00 ± 0.00',
  ]);
  expect(texts('.drawing .crossing')).toHaveLength(4);
  expect(rows('People on foot')[0]).toEqual(['horizon', '30', '7.00 ± 0.00', '23.0']);
  expect(texts('.answer').join()).toContain(
    'People wait a mean of 7.00 s under horizon, and 8.00 s under actuated.',
  );
});

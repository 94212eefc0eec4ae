import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { ordinaryQuirks, outing, type OutingOptions, type Quirks } from '../../bench/flawed-body.js';
import type { BodyFigures } from '../../protocol/body.js';

import type { Scenario } from '../../services/scenario/schema.js';
import { ScaledBody } from '../../services/vehicle/body/scale.js';

describe.each<[string, Scenario, OutingOptions['model']]>([
  ['the reference junction', { version: 1, rules: { failSafe: true } }, undefined],
  [
    'the lab at 1:10',
    JSON.parse(readFileSync('examples/lab.json', 'utf8')),
    { scale: 10, wrap: (body) => new ScaledBody(body, 10) },
  ],
])('on %s, cars with random mixtures of flaws', (_, scenario, model) => {
  it.each<[Partial<BodyFigures>, Quirks]>([
    [{}, {}],
    [{ grip: 0.55 }, { friction: 0.55 }],
    [{ positionBiasM: 0.5 }, { biasM: 0.5 }],
  ])('that declare %j all get through, with no true collision', (declared, extra) => {
    const { summary, leastGapM } = outing(scenario, {
      body: { base: 'road', watchdog: 'fallback', ...declared },
      flow: 400,
      durationS: 180,
      seed: 22,
      untilS: 600,
      model,
      quirks: (draw) => ({ ...ordinaryQuirks(draw), ...extra }),
    });
    expect(summary.completed).toBe(summary.offered);
    expect(leastGapM).toBeGreaterThan(0.2);
  });
});

/** The junctions and traffic that fault runs draw from. The reference layout is drawn most often. */
import type { Scenario } from '../../scenario/schema.js';

const REFERENCE: Scenario = { version: 1 };
/** Little happens far from the zone, so most runs leave that part of the road out. */
const SHORT = { approachM: 140, exitM: 70 };
const NEAR: Scenario = { version: 1, junction: SHORT };
const HILL = [
  { name: 'north', slopePercent: 5 },
  { name: 'east' },
  { name: 'south', slopePercent: -5 },
  { name: 'west' },
];

export const FAULT_SCENARIOS: readonly Scenario[] = [
  REFERENCE,
  NEAR,
  NEAR,
  NEAR,
  { version: 1, junction: { ...SHORT, arms: HILL } },
  {
    version: 1,
    junction: SHORT,
    classes: { bus: {}, truck: {} },
    demand: { classes: { car: 12, van: 2, bus: 2, truck: 2, emergency: 1 } },
  },
  {
    version: 1,
    junction: {
      ...SHORT,
      leftHandTraffic: true,
      arms: [
        {
          name: 'west',
          lanes: [
            ['left', 'straight'],
            ['straight', 'uturn'],
          ],
          medianM: 6,
        },
        { name: 'east', lanes: [['straight'], ['straight', 'right']], medianM: 6 },
        { name: 'side', bearingDeg: 20, speedLimitMps: 9 },
      ],
    },
    classes: { bus: {} },
    demand: { turns: { straight: 12, left: 4, right: 4, uturn: 1 }, classes: { car: 8, bus: 1 } },
  },
];

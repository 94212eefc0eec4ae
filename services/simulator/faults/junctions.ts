/** The junctions and traffic that fault runs draw from. The reference junction is drawn most often. */
import type { Scenario } from '../../scenario/schema.js';

const REFERENCE: Scenario = { version: 1 };

export const FAULT_SCENARIOS: readonly Scenario[] = [
  REFERENCE,
  REFERENCE,
  REFERENCE,
  { version: 1, demand: { classes: { car: 12, van: 2, bus: 2, truck: 2, emergency: 1 } } },
  {
    version: 1,
    junction: {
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
    demand: { turns: { straight: 12, left: 4, right: 4, uturn: 1 }, classes: { car: 8, bus: 1 } },
  },
];

/** A live fleet's demand. The roads are the manager's, so the demand is worked out once the map has come. */
import type { BodyFigures } from '../../../protocol/body.js';
import type { Junction } from '../../../protocol/geometry/junction.js';
import { InputError } from '../../runtime/errors.js';
import { atFullSize } from '../../scenario/lab-units.js';
import { classesOf, resolveSetup, type Overrides } from '../../scenario/resolve.js';
import type { Scenario } from '../../scenario/schema.js';
import type { Arrival } from '../../scenario/setup.js';
import { checkApproach } from '../../vehicle/choose-course.js';

export interface LiveDemand {
  readonly arrivals: Iterable<Arrival>;
  readonly durationS: number;
  readonly platoonSize: number;
  /** By class. A class with none here has the body that the map gives it. */
  readonly bodies: ReadonlyMap<string, BodyFigures | undefined>;
}

export function demandOn(
  junction: Junction,
  scenario: Scenario,
  overrides: Overrides,
  approach: string | undefined,
): LiveDemand {
  const { lanes, movements, leftHandTraffic, rules } = junction.spec;
  const setup = resolveSetup(
    {
      ...atFullSize(scenario),
      junction: { lanes, movements, leftHandTraffic },
      returnRoads: undefined,
      rules,
      pedestrians: undefined,
      signalPlan: undefined,
    },
    overrides,
  );
  const admitted = new Set(junction.spec.classes.map(({ name }) => name));
  const stranger = setup.junction.classes.find(({ name }) => !admitted.has(name));
  if (stranger) {
    throw new InputError(
      `the junction does not admit class "${stranger.name}"; give the manager the same scenario`,
    );
  }
  const { durationS, platoonSize } = setup;
  const classes = classesOf({ ...atFullSize(scenario), ...(overrides.body && { body: overrides.body }) });
  const bodies = new Map(classes.map(({ name, body }) => [name, body]));
  if (approach === undefined) return { arrivals: setup.arrivals(), durationS, platoonSize, bodies };

  checkApproach(junction, approach);
  // An endless demand with nothing on this arm would be searched for ever.
  const hasDemand =
    setup.flows.length === 0 || setup.flows.some((flow) => flow.approach === approach && flow.vehPerH > 0);
  return { arrivals: hasDemand ? from(approach, setup.arrivals()) : [], durationS, platoonSize, bodies };
}

/** Filtering the whole demand means that fleets with one seed, one to an arm, add up to the same arrivals. */
function* from(approach: string, arrivals: Iterable<Arrival>): Iterable<Arrival> {
  for (const arrival of arrivals) if (arrival.approach === approach) yield arrival;
}

/** Works a scenario and the command line's overrides into the Setup of a run. */
import { figuresOf, type BodyDeclaration } from '../../protocol/body.js';
import { junctionSchema, type JunctionSpec, type VehicleClass } from '../../protocol/junction.js';
import { InputError } from '../runtime/errors.js';
import { crossingsOf, longestWaitS, pedestriansPerH } from './crossings.js';
import { ALWAYS_ADMITTED, DEFAULT_CLASSES, DEFAULT_RULES } from './defaults.js';
import { intervalDemand, listedDemand, uniformDemand, type Demand, type DemandContext } from './demand.js';
import { hint, quoted } from './files/wording.js';
import { inCaseOf } from './letter-case.js';
import { atFullSize, inLabUnits, scaleOf } from './lab-units.js';
import { lapDemand } from './laps.js';
import { buildLayout } from './layout/layout.js';
import { withReturnRoads } from './layout/return-roads.js';
import type { ListedArrival, Scenario } from './schema.js';
import type { Setup } from './setup.js';
import { resolvePlan } from './signal-plan.js';
import { Trips } from './trips.js';
import { validate } from './validate.js';

export interface Overrides {
  /** Scales random demand to this mean over the inbound lanes. */
  readonly flowVehPerHPerLane?: number;
  /** Sets the length of a uniform demand, and cuts any other short. */
  readonly durationS?: number;
  /** Without `durationS`, a uniform demand never ends. */
  readonly endless?: boolean;
  /** Takes the place of the scenario's demand. */
  readonly arrivals?: ListedArrival[];
  readonly platoonSize?: number;
  readonly seed?: number;
  readonly policy?: string;
  readonly exclusive?: boolean;
  /** Takes the place of the scenario's body. A class that has its own keeps it. */
  readonly body?: BodyDeclaration;
  readonly failSafe?: boolean;
  /** People an hour at each crossing, in place of the scenario's volumes. */
  readonly pedestrians?: number;
}

/** Every class that the scenario's demand may name. */
export function classesOf(scenario: Scenario): VehicleClass[] {
  const { classes = {}, body: common } = atFullSize(scenario);
  const bodyOf = (body?: BodyDeclaration): Pick<VehicleClass, 'body'> =>
    body ? { body: figuresOf(body) } : {};
  const builtIn = new Map(DEFAULT_CLASSES.map((each) => [each.name, { ...each, ...bodyOf(common) }]));
  const all = new Map(builtIn);
  for (const [written, { base, body, ...settings }] of Object.entries(classes)) {
    const name = inCaseOf(written, [...builtIn.keys()]);
    const start = builtIn.get(base ?? name) ?? (builtIn.get('car') as VehicleClass);
    if (!base && !builtIn.has(name) && settings.lengthM === undefined) {
      // Otherwise a misspelt built-in name would pass as a new kind of car.
      const fix = `give a new class a "base" or a "lengthM", or else ${hint(name, builtIn.keys())}`;
      throw new InputError(`classes: ${quoted(name)} is not built in; ${fix}`);
    }
    const wheelbaseM = start.wheelbaseM * ((settings.lengthM ?? start.lengthM) / start.lengthM);
    all.set(name, { ...start, wheelbaseM: Math.max(1, wheelbaseM), ...settings, ...bodyOf(body), name });
  }
  return [...all.values()];
}

function roadsOf({ junction }: Scenario): Pick<JunctionSpec, 'lanes' | 'movements' | 'leftHandTraffic'> {
  if (junction && 'movements' in junction) return { leftHandTraffic: false, ...junction };
  return buildLayout(junction);
}

/** For a scenario that has loaded. */
export function tripsOf(scenario: Scenario): Trips {
  return new Trips(roadsOf(atFullSize(scenario)));
}

function junctionOf(
  scenario: Scenario,
  roads: ReturnType<typeof roadsOf>,
  classes: VehicleClass[],
): JunctionSpec {
  const { movements, leftHandTraffic } = roads;
  const name = scenario.name ?? (scenario.junction ? 'Junction' : 'Reference junction');
  const rules = { ...DEFAULT_RULES, ...scenario.rules };
  const lanes = withReturnRoads(roads.lanes, scenario.returnRoads ?? [], { rules, classes });
  if (lanes.some(({ nextLane }) => nextLane !== undefined) && !(rules.failSafe ??= true))
    throw new InputError('rules.failSafe cannot be false with return roads, where any car may have to stop');
  return validate(junctionSchema, { name, leftHandTraffic, lanes, movements, classes, rules }, (path) => {
    const [field, index, ...rest] = path;
    if (field === 'classes' && typeof index === 'number') return [field, classes[index].name, ...rest];
    if (field !== 'lanes' && field !== 'movements') return path;
    return scenario.junction && 'movements' in scenario.junction ? ['junction', ...path] : ['junction'];
  });
}

/** Crossings or drivers are what give a junction a roadside unit. */
function withRoadside(scenario: Scenario, roads: JunctionSpec): JunctionSpec {
  const crossings = crossingsOf(scenario, roads);
  const drivers = scenario.junction && 'drivers' in scenario.junction ? scenario.junction.drivers : undefined;
  if (crossings.length === 0 && !drivers) return roads;
  const roadside = {
    crossings,
    longestWaitS: longestWaitS(scenario, crossings),
    ...(scenario.pedestrians?.walkS && { walkS: scenario.pedestrians.walkS }),
    ...(drivers && { drivers }),
  };
  return validate(junctionSchema, { ...roads, roadside }, ([, ...path]) => ['junction', ...path]);
}

function demandOf(
  { demand = {} }: Scenario,
  { arrivals }: Overrides,
  context: DemandContext,
  roads: JunctionSpec,
): Demand {
  if (arrivals) return listedDemand({ arrivals }, context);
  if ('arrivals' in demand) return listedDemand(demand, context);
  if ('cars' in demand) return lapDemand(demand, roads, context);
  return 'intervals' in demand ? intervalDemand(demand, context) : uniformDemand(demand, context);
}

/** `written` must fit `scenarioSchema`. Throws an InputError where its parts do not fit each other. */
export function resolveSetup(written: Scenario, overrides: Overrides = {}): Setup {
  const scale = scaleOf(written);
  const setup = inLabUnits(scale, () => resolveFullSize(atFullSize(written), overrides));
  return scale === 1 ? setup : { ...setup, junction: { ...setup.junction, scale } };
}

function resolveFullSize(written: Scenario, overrides: Overrides): Setup {
  const { body = written.body, failSafe, pedestrians: perHour } = overrides;
  // To send nobody, a junction needs no crossings that it did not have.
  const repeopled = perHour !== undefined && (perHour > 0 || written.pedestrians !== undefined);
  const scenario = {
    ...written,
    body,
    pedestrians: repeopled ? { ...written.pedestrians, perHour, crossings: {} } : written.pedestrians,
    rules: { ...written.rules, ...(failSafe === undefined ? {} : { failSafe }) },
  };
  const roads = roadsOf(scenario);
  const known = classesOf(scenario);
  const classNames = known.map(({ name }) => name);
  const listed = Object.keys(scenario.classes ?? {}).map((name) => inCaseOf(name, classNames));
  const asked = new Set([...ALWAYS_ADMITTED, ...listed]);
  const admit = (used: ReadonlySet<string>): JunctionSpec =>
    junctionOf(
      scenario,
      roads,
      known.filter(({ name }) => asked.has(name) || used.has(name)),
    );
  // A faulty junction is reported before the demand that it cannot carry.
  const bare = admit(new Set());
  const trips = new Trips(bare);
  const seed = overrides.seed ?? scenario.seed ?? 1;
  const context = { ...overrides, trips, seed, classNames };
  const { classesUsed, ...demand } = demandOf(scenario, overrides, context, bare);
  const junction = withRoadside(scenario, admit(classesUsed));
  const volumes = pedestriansPerH(scenario, junction.roadside?.crossings ?? []);
  return {
    junction,
    ...(volumes.size > 0 && { pedestriansPerH: volumes }),
    ...(scenario.signalPlan && { signalPlan: resolvePlan(scenario.signalPlan, junction) }),
    ...demand,
    seed,
    platoonSize: overrides.platoonSize ?? scenario.platoonSize ?? 5,
    policy: overrides.policy ?? scenario.policy ?? 'horizon',
    exclusive: overrides.exclusive ?? scenario.exclusive ?? false,
  };
}

/** Reads a SUMO model, and makes a map and a scenario for each junction that PAIM will manage in it. */
import { join } from 'node:path';
import { Junction } from '../../../protocol/geometry/junction.js';
import type { DriversSpec } from '../../../protocol/junction.js';
import { Topics } from '../../../protocol/topics.js';
import { merged } from '../../import/sumo/clusters.js';
import { readNetwork, type NetLane, type Network, type Node } from '../../import/sumo/network.js';
import { Tally } from '../../import/sumo/tally.js';
import { groupTypes } from '../../import/sumo/vehicle-types.js';
import { rootOf } from '../../import/sumo/xml.js';
import { InputError } from '../../runtime/errors.js';
import { DEFAULT_RULES } from '../../scenario/defaults.js';
import { listed, quoted } from '../../scenario/files/wording.js';
import { resolveSetup } from '../../scenario/resolve.js';
import type { Scenario } from '../../scenario/schema.js';
import type { TurnFlow } from '../../scenario/setup.js';
import type { Managed } from '../bridge.js';
import type { Sensor } from '../roadside/detectors.js';
import { driverPhases } from '../road/driver-phases.js';
import { groupsOf, nodesNamed, topicIds, unsignalled } from '../road/choose-sites.js';
import { siteOf, vehicleConnections, type Site } from '../road/site.js';
import type { Census } from './census.js';
import { NO_VALIDATION, type Configuration } from './configuration.js';
import { runProgram } from './programs.js';

export interface ModelJunction extends Managed {
  /** What a manager of its own process is started with. */
  readonly scenario: Scenario;
  readonly flows: readonly TurnFlow[];
}

export interface Model {
  readonly network: Network;
  readonly sensor: Sensor;
  readonly junctions: readonly ModelJunction[];
}

export interface ModelOptions {
  readonly junctionIds?: readonly string[];
  /** What a PAIM scenario says beyond its roads and vehicles. */
  readonly settings?: Pick<Scenario, 'rules' | 'policy' | 'exclusive' | 'platoonSize'>;
  readonly sensor: Sensor;
  /** Whether any vehicle may have a driver. */
  readonly drivers: boolean;
  readonly folder: string;
  warn(message: string): void;
}

/** The classes that cover the model's vehicle types, and braking that all of them can do. */
function fleetOf({ types, brakingMps2 }: Census): Pick<Scenario, 'classes' | 'rules'> {
  return {
    classes: groupTypes(new Map(types.map((type) => [type, 1])), new Tally()).settings,
    rules: { brakingMps2: Math.max(1, Math.min(DEFAULT_RULES.brakingMps2, brakingMps2)) },
  };
}

/** A vehicle may join a road, or begin its trip, where the last edge begins. */
function sightAt({ ways }: Site, { rangeM }: Sensor): DriversSpec['sight'] {
  const lengthsM = new Map(ways.map(({ movement, from }) => [movement.fromLane, from.lengthM]));
  return [...lengthsM].map(([laneId, lengthM]) => ({ laneId, rangeM: Math.min(rangeM, lengthM) }));
}

/** Drivers need a signal to obey, so a junction that has none gets one, in a copy of the network. */
async function withSignals(
  network: Network,
  nodes: readonly Node[],
  { folder, warn }: ModelOptions,
): Promise<Network> {
  const ids = nodes.map(({ id }) => id);
  const path = join(folder, 'signalised.net.xml');
  warn(`drivers need signals, so SUMO runs a copy of the network that has them at ${listed(ids)}`);
  await runProgram('netconvert', ['-s', network.path, '--tls.set', ids.join(), '-o', path, ...NO_VALIDATION]);
  return readNetwork(await rootOf(path));
}

export async function readModel({ inputs, census }: Configuration, options: ModelOptions): Promise<Model> {
  const { junctionIds, settings, sensor, warn } = options;
  /** A junction that nobody asked for by name may keep its own signals. */
  const attempt = <Result>(group: readonly Node[][], action: () => Result[]): Result[] => {
    try {
      return action();
    } catch (error) {
      if (junctionIds || groups.length === 1 || !(error instanceof InputError)) throw error;
      warn(`${listed(group.flat().map(({ id }) => id))} will keep SUMO's signals: ${error.message}`);
      groups = groups.filter((other) => other !== group);
      return [];
    }
  };
  let network = await readNetwork(await rootOf(inputs.netPath));
  let groups = groupsOf(network, nodesNamed(network, junctionIds));
  const bare = groups.flatMap((group) =>
    attempt(group, () => group.flatMap((nodes) => unsignalled(network, nodes))),
  );
  if (bare.length > 0) {
    network = await withSignals(network, bare, options);
    groups = groups.map((group) =>
      group.map((nodes) => nodes.map(({ id }) => network.nodes.get(id) as Node)),
    );
  }

  network = { ...network, programs: new Map([...network.programs, ...census.programs]) };

  const { classes, rules } = fleetOf(census);
  const scenarioOf = ({ id, lanes, ways, crosswalks, node }: Site, drivers?: DriversSpec): Scenario => ({
    version: 1,
    name: id.slice(0, 200),
    description: `For \`paim sumo\`. The origin is at ${node.x},${node.y} in the network.`,
    ...settings,
    junction: {
      leftHandTraffic: network.leftHand,
      lanes,
      movements: ways.map(({ movement }) => movement),
      crossings: drivers && crosswalks.map(({ spec }) => spec),
      drivers,
    },
    rules: { ...rules, ...settings?.rules },
    classes,
  });
  const entries = groups.flat(2).flatMap(vehicleConnections);
  const taken = new Set<NetLane>(entries.map(({ from }) => from));
  const found = groups.flatMap((group) =>
    attempt(group, () =>
      group.map((nodes) => {
        const site = siteOf(network, merged(network, nodes), taken);
        const loose = site.ways.find(({ head }) => !head);
        if (loose && options.drivers)
          throw new InputError(
            `no light holds drivers on their way from ${quoted(loose.from.id)} to ${quoted(loose.to.id)}`,
          );
        const phases = driverPhases(network, site, new Junction(resolveSetup(scenarioOf(site)).junction));
        const { latencyS, noiseM } = sensor;
        const scenario = scenarioOf(site, { sight: sightAt(site, sensor), latencyS, noiseM, phases });
        const { junction, flows } = resolveSetup(scenario);
        return { site, scenario, junction: new Junction(junction), flows };
      }),
    ),
  );
  const ids = topicIds(found.map(({ site }) => site.id));
  return { network, sensor, junctions: found.map((one, i) => ({ ...one, topics: new Topics(ids[i]) })) };
}

/** Reads a SUMO model, and makes a map and a scenario for each junction that PAIM will manage in it. */
import { join } from 'node:path';
import { Junction } from '../../../protocol/geometry/junction.js';
import { Topics } from '../../../protocol/topics.js';
import { merged } from '../../import/sumo/clusters.js';
import type { Element } from '../../import/sumo/element.js';
import type { Inputs } from '../../import/sumo/inputs.js';
import { readNetwork, type NetLane, type Network, type Node } from '../../import/sumo/network.js';
import { Tally } from '../../import/sumo/tally.js';
import { defaultType, groupTypes, readType, refusalOf, type VehicleType } from '../../import/sumo/vehicle-types.js';
import { readXml, rootOf } from '../../import/sumo/xml.js';
import { InputError } from '../../runtime/errors.js';
import { DEFAULT_RULES } from '../../scenario/defaults.js';
import { listed } from '../../scenario/files/wording.js';
import { resolveSetup } from '../../scenario/resolve.js';
import type { Scenario } from '../../scenario/schema.js';
import type { TurnFlow } from '../../scenario/setup.js';
import type { Managed } from '../bridge.js';
import { groupsOf, nodesNamed, topicIds, unsignalled } from '../road/choose-sites.js';
import { siteOf, vehicleConnections, type Site } from '../road/site.js';
import { NO_VALIDATION } from './configuration.js';
import { runProgram } from './programs.js';

export interface ModelJunction extends Managed {
  /** What a manager of its own process is started with. */
  readonly scenario: Scenario;
  readonly flows: readonly TurnFlow[];
}

export interface Model {
  readonly network: Network;
  readonly junctions: readonly ModelJunction[];
}

export interface ModelOptions {
  readonly junctionIds?: readonly string[];
  /** What a PAIM scenario says beyond its roads and vehicles. */
  readonly settings?: Pick<Scenario, 'rules' | 'policy' | 'exclusive' | 'platoonSize'>;
  readonly folder: string;
  warn(message: string): void;
}

/** The classes that cover the model's vehicle types, and braking that all of them can do. */
async function fleetOf({ routePaths, additionalPaths }: Inputs): Promise<Pick<Scenario, 'classes' | 'rules'>> {
  const counts = new Map<VehicleType, number>();
  let { brakingMps2 } = DEFAULT_RULES;
  let usesDefault = false;
  const visit = (element: Element): void => {
    if (element.name === 'vType') {
      const type = readType(element);
      if (refusalOf(type)) return;
      counts.set(type, 1);
      brakingMps2 = Math.max(1, Math.min(brakingMps2, element.number('decel') ?? Infinity));
    } else if (['vehicle', 'trip', 'flow'].includes(element.name)) {
      usesDefault ||= (element.text('type') ?? 'DEFAULT_').startsWith('DEFAULT_');
    } else {
      element.children.forEach(visit);
    }
  };
  for (const path of [...additionalPaths, ...routePaths]) await readXml(path, visit);
  if (usesDefault) counts.set(defaultType('passenger'), 1);
  return { classes: groupTypes(counts, new Tally()).settings, rules: { brakingMps2 } };
}

/** Drivers need a signal to obey, so a junction that has none gets one, in a copy of the network. */
async function withSignals(network: Network, nodes: readonly Node[], { folder, warn }: ModelOptions): Promise<Network> {
  const ids = nodes.map(({ id }) => id);
  const path = join(folder, 'signalised.net.xml');
  warn(`drivers need signals, so SUMO runs a copy of the network that has them at ${listed(ids)}`);
  await runProgram('netconvert', ['-s', network.path, '--tls.set', ids.join(), '-o', path, ...NO_VALIDATION]);
  return readNetwork(await rootOf(path));
}

export async function readModel(inputs: Inputs, options: ModelOptions): Promise<Model> {
  const { junctionIds, settings, warn } = options;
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
  const bare = groups.flatMap((group) => attempt(group, () => group.flatMap((nodes) => unsignalled(network, nodes))));
  if (bare.length > 0) {
    network = await withSignals(network, bare, options);
    groups = groups.map((group) => group.map((nodes) => nodes.map(({ id }) => network.nodes.get(id) as Node)));
  }

  const { classes, rules } = await fleetOf(inputs);
  const scenarioOf = ({ id, lanes, ways, node }: Site): Scenario => ({
    version: 1,
    name: id.slice(0, 200),
    description: `For \`paim sumo\`. The origin is at ${node.x},${node.y} in the network.`,
    ...settings,
    junction: { leftHandTraffic: network.leftHand, lanes, movements: ways.map(({ movement }) => movement) },
    rules: { ...rules, ...settings?.rules },
    classes,
  });
  const entries = groups.flat(2).flatMap(vehicleConnections);
  const taken = new Set<NetLane>(entries.map(({ from }) => from));
  const found = groups.flatMap((group) =>
    attempt(group, () =>
      group.map((nodes) => {
        const site = siteOf(network, merged(network, nodes), taken);
        const scenario = scenarioOf(site);
        const { junction, flows } = resolveSetup(scenario);
        return { site, scenario, junction: new Junction(junction), flows };
      }),
    ),
  );
  const ids = topicIds(found.map(({ site }) => site.id));
  return { network, junctions: found.map((one, i) => ({ ...one, topics: new Topics(ids[i]) })) };
}

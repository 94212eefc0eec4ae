/** Small SUMO files, written as netconvert would lay them out. */
import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { checkScenario } from '../../../services/scenario/check.js';
import type { ListedDemand } from '../../../services/scenario/schema.js';
import { importSumo, type ImportOptions } from '../../../services/import/sumo/import.js';

export const folder = mkdtempSync(join(tmpdir(), 'paim-sumo-'));
let files = 0;

export function file(content: string | Buffer, name = `${files++}.xml`) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

export function edge(id: string, from: string, to: string, ...lanes: string[]) {
  const rows = lanes.map((rest, i) => `<lane id="${id}_${i}" index="${i}" speed="10" length="50" ${rest}/>`);
  return `<edge id="${id}" ${from ? `from="${from}" to="${to}"` : 'function="internal"'}>${rows.join('')}</edge>`;
}

export function link(from: string, to: string, dir: string, rest = '') {
  const [[fromEdge, fromLane], [toEdge, toLane]] = [from, to].map((lane) => lane.split('_'));
  return `<connection from="${fromEdge}" to="${toEdge}" fromLane="${fromLane}" toLane="${toLane}" dir="${dir}" ${rest}/>`;
}

export function node(id: string, type: string, x: number, y: number) {
  return `<junction id="${id}" type="${type}" x="${x}" y="${y}"/>`;
}

export function net(parts: readonly string[], attributes = '') {
  return `<net ${attributes}>\n${parts.join('\n')}\n</net>\n`;
}

/**
 * A signalised T at (1000, 0) with arms west, east and south. The west arm has a footway and is fed by the
 * edge `far`, from which a bus-only road also leads straight to `beyond`, past the east arm.
 */
export const TEE = [
  edge(':c0', '', '', 'shape="992,-1.6 994.8,-2 996.8,-3.2"'),
  edge(':c1', '', '', 'shape="996.8,-3.2 996.81,-3.2 998,-5.2 998.4,-8"'),
  edge('far', 'f', 'w', 'shape="892,-1.6 942,-1.6"'),
  edge(
    'wc',
    'w',
    'c',
    'allow="pedestrian" shape="942,-4.2 992,-4.2"',
    'shape="942,-1.6 991.98,-1.6 992,-1.59"',
  ),
  edge('cw', 'c', 'w', 'shape="992,1.6 942,1.6"'),
  edge('ec', 'e', 'c', 'shape="1058,1.6 1008,1.6"'),
  edge('ce', 'c', 'e', 'shape="1008,-1.6 1058,-1.6"'),
  edge('sc', 's', 'c', 'shape="1001.6,-58 1001.6,-8"'),
  edge('cs', 'c', 's', 'shape="998.4,-8 998.4,-58"'),
  edge('busway', 'w', 'e', 'allow="bus" shape="942,30 1058,30"'),
  edge('beyond', 'e', 'b', 'shape="1058,-1.6 1108,-1.6"'),
  node('c', 'traffic_light', 1000, 0),
  node('w', 'priority', 942, 0),
  node('e', 'priority', 1058, 0),
  link('far_0', 'wc_1', 's'),
  link('far_0', 'busway_0', 'l'),
  link('busway_0', 'beyond_0', 'l'),
  link('ce_0', 'beyond_0', 's'),
  link('wc_1', 'ce_0', 's', 'tl="lights"'),
  link('wc_1', 'cs_0', 'r', 'via=":c0_0"'),
  link(':c0_0', 'cs_0', 'r', 'via=":c1_0"'),
  link('wc_1', 'cw_0', 't'),
  link('ec_0', 'cw_0', 's'),
  link('ec_0', 'cs_0', 'L'),
  link('sc_0', 'cw_0', 'l'),
  link('sc_0', 'ce_0', 'r'),
];

export async function imported(netPath: string, demandPaths: string[] = [], options?: ImportOptions) {
  const { scenario, report, warnings } = await importSumo(netPath, demandPaths, options);
  checkScenario(scenario);
  const arrivals = (scenario.demand as ListedDemand | undefined)?.arrivals ?? [];
  return { scenario, arrivals, warnings, report: report.join('\n') };
}

/** The T with a route `we` from west to east, and some demand. */
export function onTee(demand: string, options?: ImportOptions) {
  const routes = file(`<routes>\n<route id="we" edges="wc ce"/>\n${demand}\n</routes>`);
  return imported(file(net(TEE)), [routes], options);
}

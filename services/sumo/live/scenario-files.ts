/** Writes the SUMO model of a PAIM scenario, with SUMO's actuated signal for anyone who runs it without PAIM. */
import { join } from 'node:path';
import { writeText } from '../../scenario/files/text.js';
import type { Setup } from '../../scenario/setup.js';
import { configurationXml, networkXml, peopleXml, routesXml } from '../formats/scenario-xml.js';
import { NO_VALIDATION } from './configuration.js';
import { runProgram } from './programs.js';

const ALL_RED_S = 2;

/** Returns the path of the configuration. */
export async function writeModel(setup: Setup, folder: string): Promise<string> {
  const write = (name: string, text: string): string => {
    writeText(join(folder, name), text);
    return join(folder, name);
  };
  const { rules, leftHandTraffic } = setup.junction;
  const { nodes, edges, connections } = networkXml(setup.junction);
  await runProgram('netconvert', [
    ...['-n', write('junction.nod.xml', nodes), '-e', write('junction.edg.xml', edges)],
    ...['-x', write('junction.con.xml', connections), '-o', join(folder, 'junction.net.xml')],
    ...['--no-turnarounds', '--offset.disable-normalization', '--lefthand', String(leftHandTraffic)],
    ...['--junctions.limit-turn-speed', String(rules.lateralMps2)],
    ...['--tls.default-type', 'actuated', '--tls.allred.time', String(ALL_RED_S), ...NO_VALIDATION],
  ]);
  const demand = {
    'junction.rou.xml': routesXml(setup),
    ...(setup.pedestriansPerH && { 'people.rou.xml': peopleXml(setup) }),
  };
  for (const [name, text] of Object.entries(demand)) write(name, text);
  return write('junction.sumocfg', configurationXml('junction.net.xml', Object.keys(demand)));
}

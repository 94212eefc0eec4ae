/** The reference junction and its arrivals as SUMO's input files. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { JunctionSpec } from '../../protocol/junction.js';
import type { Setup } from '../../services/scenario/setup.js';
import { Trips } from '../../services/scenario/trips.js';
import { run } from '../programs.js';
import { NO_VALIDATION } from './sumo.js';

/** netconvert's own untuned programs. */
export const SIGNAL_PLANS = {
  'two-phase': ['--tls.default-type', 'static', '--tls.layout', 'opposites'],
  'four-phase': ['--tls.default-type', 'static', '--tls.layout', 'incoming'],
  actuated: ['--tls.default-type', 'actuated', '--tls.layout', 'opposites'],
};

export function write(folder: string, root: string, lines: readonly string[]): string {
  const path = join(folder, `${root}.xml`);
  writeFileSync(path, `<${root}>\n${lines.join('\n')}\n</${root}>\n`);
  return path;
}

/** Each lane becomes an edge of the same name, shape and length. */
export function writeNetwork(
  folder: string,
  { lanes, rules }: JunctionSpec,
  plan: string,
  signals: readonly string[],
): string {
  const nodes = lanes.map(({ id, inbound, points }) => {
    const { x, y } = points[inbound ? 0 : points.length - 1];
    return `<node id="${id}" x="${x}" y="${y}"/>`;
  });
  const edges = lanes.map(({ id, inbound, points, widthM, speedLimitMps }) => {
    const ends = inbound ? `from="${id}" to="centre"` : `from="centre" to="${id}"`;
    const shape = points.map(({ x, y }) => `${x},${y}`).join(' ');
    return `<edge id="${id}" ${ends} shape="${shape}" spreadType="center" width="${widthM}" speed="${speedLimitMps}"/>`;
  });
  const mouth = lanes[0].points[lanes[0].inbound ? lanes[0].points.length - 1 : 0];
  const stopLineM = Math.max(Math.abs(mouth.x), Math.abs(mouth.y));
  const centre = `<node id="centre" x="0" y="0" type="traffic_light" radius="${stopLineM - lanes[0].widthM}"/>`;
  const path = join(folder, `${plan}.net.xml`);
  run('netconvert', [
    ...['-n', write(folder, 'nodes', [centre, ...nodes]), '-e', write(folder, 'edges', edges), '-o', path],
    ...['--no-turnarounds', '--junctions.limit-turn-speed', String(rules.lateralMps2)],
    ...signals,
    ...NO_VALIDATION,
  ]);
  return path;
}

/** SUMO's drivers get our car, limits and gaps, with no dawdling and no spread of speeds. */
export function writeRoutes(folder: string, setup: Setup): { path: string; vehicles: number } {
  const { rules, classes } = setup.junction;
  const [car] = classes.filter(({ name }) => name === 'car');
  const type =
    `<vType id="car" length="${car.lengthM}" width="${car.widthM}" accel="${car.accelerationMps2}" ` +
    `decel="${rules.brakingMps2}" emergencyDecel="${rules.emergencyBrakingMps2}" ` +
    `minGap="${rules.standstillGapM}" tau="${rules.headwayS}" sigma="0" speedDev="0"/>`;
  const trips = new Trips(setup.junction);
  const vehicles = [...setup.arrivals()].map(({ timeS, approach, turn }, i) => {
    const edges = `${approach}-in-1 ${trips.exitsFor(approach, turn)[0]}-out-1`;
    const start = `depart="${timeS.toFixed(3)}" departPos="0" departSpeed="max"`;
    return `<vehicle id="${i}" type="car" ${start}><route edges="${edges}"/></vehicle>`;
  });
  return { path: write(folder, 'routes', [type, ...vehicles]), vehicles: vehicles.length };
}

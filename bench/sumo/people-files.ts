/** The reference junction with pavements and crossings, and its people, as SUMO's input files. */
import { join } from 'node:path';
import type { JunctionSpec } from '../../protocol/junction.js';
import type { Setup } from '../../services/scenario/setup.js';
import { walkersOf } from '../../services/scenario/walkers.js';
import { run } from '../programs.js';
import { write } from './reference-files.js';
import { NO_VALIDATION } from './sumo.js';

const PAVEMENT_M = 2;

/** Edges have the names of our lanes. Each runs along the middle of its road, so that a pavement moves no lane. */
export function writePeopleNetwork(
  folder: string,
  { lanes, rules, roadside }: JunctionSpec,
  plan: string,
  signals: readonly string[],
): string {
  const inbound = lanes.filter((lane) => lane.inbound);
  const nodes = inbound.map(({ arm, points: [{ x, y }] }) =>
    Math.abs(x) > Math.abs(y) ? `<node id="${arm}" x="${x}" y="0"/>` : `<node id="${arm}" x="0" y="${y}"/>`,
  );
  const edges = lanes.map(({ id, arm, inbound: isIn, widthM, speedLimitMps }) => {
    const ends = isIn ? `from="${arm}" to="centre"` : `from="centre" to="${arm}"`;
    return `<edge id="${id}" ${ends} width="${widthM}" speed="${speedLimitMps}" sidewalkWidth="${PAVEMENT_M}"/>`;
  });
  const crossings = (roadside?.crossings ?? []).map(
    ({ id, widthM }) => `<crossing node="centre" edges="${id}-in-1 ${id}-out-1" width="${widthM}"/>`,
  );
  const { x, y } = inbound[0].points[inbound[0].points.length - 1];
  const radiusM = Math.max(Math.abs(x), Math.abs(y)) - inbound[0].widthM;
  const centre = `<node id="centre" x="0" y="0" type="traffic_light" radius="${radiusM}"/>`;
  const path = join(folder, `${plan}.people.net.xml`);
  run('netconvert', [
    ...['-n', write(folder, 'nodes', [centre, ...nodes]), '-e', write(folder, 'edges', edges)],
    ...['-x', write(folder, 'connections', crossings), '-o', path],
    ...['--no-turnarounds', '--junctions.limit-turn-speed', String(rules.lateralMps2)],
    ...signals,
    ...NO_VALIDATION,
  ]);
  return path;
}

/** The same people at the same times and speeds. Each starts a step from the corner, and ends a step past the other. */
export function writePeople(folder: string, setup: Setup): { path: string; people: number } {
  const people = [...walkersOf(setup)].flatMap(({ timeS, crossingId, reversed, speedMps }, i) => {
    const ends = [[`${crossingId}-in-1`, -1] as const, [`${crossingId}-out-1`, 1] as const];
    const [[from, fromM], [to, toM]] = reversed ? ends.reverse() : ends;
    return (
      `<vType id="walker${i}" vClass="pedestrian" maxSpeed="${speedMps}" desiredMaxSpeed="${speedMps}" speedDev="0"/>` +
      `<person id="p${i}" type="walker${i}" depart="${timeS.toFixed(1)}" departPos="${fromM}">` +
      `<walk from="${from}" to="${to}" arrivalPos="${toM}"/></person>`
    );
  });
  return { path: write(folder, 'additional', people), people: people.length };
}

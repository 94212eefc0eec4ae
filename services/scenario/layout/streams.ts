/** Works out which lanes of a layout lead to which arm. */
import { wrapAngle } from '../../../protocol/geometry/path.js';
import type { Turn } from '../../../protocol/junction.js';
import { LayoutError, type Arrow, type FullLayout } from './schema.js';

const COMPASS = ['north', 'northeast', 'east', 'southeast', 'south', 'southwest', 'west', 'northwest'];
const MIN_ARM_ANGLE_DEG = 20;
const MAX_STRAIGHT_DEG = 45;

/** The side-by-side lanes of one arm that lead to one exit. Arms and lanes are indexes. */
export interface Stream {
  readonly from: number;
  readonly to: number;
  readonly turn: Turn;
  readonly lanes: number[];
}

interface Exit {
  readonly to: number;
  readonly turn: Turn;
}

function wrapDeg(degrees: number): number {
  return (wrapAngle((degrees * Math.PI) / 180) * 180) / Math.PI;
}

export function armBearingsDeg({ arms }: FullLayout): number[] {
  const bearings = arms.map(({ name, bearingDeg }, i) => {
    if (arms.findIndex((other) => other.name === name) < i) {
      throw new LayoutError(['arms', i, 'name'], `"${name}" is used twice`);
    }
    const point = COMPASS.indexOf(name.toLowerCase().replace(/[-_ ]/g, ''));
    if (bearingDeg === undefined && point < 0) {
      throw new LayoutError(['arms', i, 'bearingDeg'], `is needed, as "${name}" is not a compass point`);
    }
    return bearingDeg ?? point * 45;
  });
  bearings.forEach((bearing, i) => {
    const near = bearings.findIndex((other) => Math.abs(wrapDeg(other - bearing)) < MIN_ARM_ANGLE_DEG - 1e-9);
    if (near === i) return;
    throw new LayoutError(
      ['arms', i, 'bearingDeg'],
      `"${arms[i].name}" must be at least ${MIN_ARM_ANGLE_DEG} degrees from "${arms[near].name}"`,
    );
  });
  return bearings;
}

/** The open exits as a driver sees them, from left to right. */
function exitsFrom(layout: FullLayout, bearings: readonly number[], from: number): Exit[] {
  const others = bearings
    .map((bearing, to) => ({ to, rightDeg: wrapDeg(bearing - bearings[from] - 180) }))
    .filter(({ to }) => to !== from);
  const [nearestDeg, nextDeg] = others.map(({ rightDeg }) => Math.abs(rightDeg)).sort((a, b) => a - b);
  // At an even fork neither branch is straight on.
  const hasStraight = nearestDeg <= MAX_STRAIGHT_DEG + 1e-9 && nextDeg - nearestDeg > 1e-6;
  const exits = others
    .sort((a, b) => a.rightDeg - b.rightDeg)
    .map(({ to, rightDeg }): Exit => {
      if (hasStraight && Math.abs(rightDeg) === nearestDeg) return { to, turn: 'straight' };
      return { to, turn: rightDeg < 0 ? 'left' : 'right' };
    });
  const back: Exit = { to: from, turn: 'uturn' };
  const all = layout.leftHandTraffic ? [...exits, back] : [back, ...exits];
  return all.filter(({ to }) => layout.arms[to].exitLanes !== 0);
}

function streamsFrom(layout: FullLayout, from: number, exits: readonly Exit[]): Stream[] {
  const { name } = layout.arms[from];
  const nameOf = (exit: Exit): string => layout.arms[exit.to].name;
  const onward = [...new Set(exits.map(({ turn }) => turn))].filter((turn) => turn !== 'uturn');
  const lanes: Arrow[][] = layout.arms[from].lanes ?? [onward];
  if (lanes.length > 0 && lanes[0].length === 0) {
    throw new LayoutError(['arms', from], `traffic from "${name}" has no arm to leave by`);
  }

  /** Lanes with the same turn share out its exits in order, so that their paths do not cross. */
  const served = (arrow: Arrow, lane: number): Exit[] => {
    if (typeof arrow !== 'string') {
      return exits
        .filter((exit) => nameOf(exit) === arrow.exit && (exit.to === from) === (arrow.turn === 'uturn'))
        .map(({ to }) => ({ to, turn: arrow.turn }));
    }
    const options = exits.filter(({ turn }) => turn === arrow);
    const peers = lanes.flatMap((arrows, i) => (arrows.includes(arrow) ? [i] : []));
    const at = (rank: number): number => (rank * options.length) / peers.length;
    return options.slice(Math.floor(at(peers.indexOf(lane))), Math.ceil(at(peers.indexOf(lane) + 1)));
  };

  const streams: Stream[] = [];
  let rightmost = 0;
  lanes.forEach((arrows, lane) => {
    const ranks = arrows.flatMap((arrow, i) => {
      const place = ['arms', from, 'lanes', lane, i];
      const found = served(arrow, lane);
      if (found.length === 0) {
        const wanted = typeof arrow === 'string' ? arrow : `${arrow.turn} to ${arrow.exit}`;
        const open = exits.map((exit) => `${exit.turn} to ${nameOf(exit)}`).join(', ') || 'none';
        throw new LayoutError(place, `"${name}" has no exit for "${wanted}"; its exits are: ${open}`);
      }
      return found.map(({ to, turn }) => {
        const stream = streams.find((other) => other.to === to);
        if (!stream) streams.push({ from, to, turn, lanes: [lane] });
        else if (stream.turn !== turn) {
          const exit = layout.arms[to].name;
          throw new LayoutError(place, `the way to "${exit}" is called both ${stream.turn} and ${turn}`);
        } else if (!stream.lanes.includes(lane)) stream.lanes.push(lane);
        return exits.findIndex((exit) => exit.to === to);
      });
    });
    if (Math.min(...ranks) < rightmost) {
      throw new LayoutError(
        ['arms', from, 'lanes', lane],
        `its way to "${nameOf(exits[Math.min(...ranks)])}" crosses the previous lane's way to ` +
          `"${nameOf(exits[rightmost])}"; list lanes from the driver's left to right`,
      );
    }
    rightmost = Math.max(...ranks);
  });
  return streams;
}

export function layoutStreams(layout: FullLayout, bearings: readonly number[]): Stream[] {
  const streams = bearings.flatMap((_, from) => streamsFrom(layout, from, exitsFrom(layout, bearings, from)));
  if (streams.length === 0) throw new LayoutError(['arms'], 'no arm has an inbound lane');
  return streams;
}

/** Where one vehicle's ground meets another's, as the cells that the kernel goes by. */
import type { Course } from '../../../protocol/geometry/course.js';
import { CELL_M, type Cell } from '../../../protocol/kernel/authority.js';
import { dropOldest } from '../../runtime/bounded.js';
import type { Patch } from './blind.js';
import { boxesTouch } from './sweep.js';

/** The least gap between the bumpers of two vehicles in one lane. */
const BUMPERS_M = 0.6;
/** Along a shared lane, plans are spaced at cells this far apart. */
const GATES_APART_M = 4;
/** No seam is this near to the zone. */
const SEAM_CLEAR_M = 12;
const LANES_KEPT = 1024;

export interface Shared {
  readonly cells: readonly Cell[];
  /** The least and the most position of the other at which they can touch. */
  readonly fromM: number;
  readonly toM: number;
  /** Enough of the cells to space plans by. */
  readonly gates: readonly Cell[];
}

/** Near the zone, the patches that a vehicle may cover. Further away it keeps to its lanes. */
export interface Covering {
  readonly course: Course;
  readonly patches: readonly Patch[];
}

/** Patches that lie together: a box and a range of positions that hold them all, and their two halves. */
interface Bundle {
  readonly hull: Patch;
  readonly halves: readonly [Bundle, Bundle] | undefined;
}

const bundles = new WeakMap<Covering, Bundle>();
/** Most cells lie along lanes, and many pairs of vehicles have the same ones. */
const lanes = new Map<string, readonly Cell[]>();

/** Undefined if the two never meet. */
export function sharedBy(own: Covering, other: Covering): Shared | undefined {
  const { route, vehicleClass } = own.course;
  const its = other.course.route;
  const [lengthM, otherLengthM] = [vehicleClass.lengthM, other.course.vehicleClass.lengthM];
  const met = new Map<number, Cell>();
  for (const [a, b] of touching(own, other)) {
    for (let i = indexOf(a.fromM + 1e-6); i <= indexOf(a.toM - 1e-6); i++) {
      const cell = met.get(i);
      if (!cell || b.fromM < cell.fromM || b.toM > cell.toM) met.set(i, joined(cell, startOf(i), b));
    }
  }
  const inLine = [
    ...(route.from === its.from ? along(route.startM - CELL_M, 0, 0, lengthM, otherLengthM) : []),
    ...(route.to === its.to
      ? along(route.zoneM + CELL_M, route.endM + CELL_M, its.zoneM - route.zoneM, lengthM, otherLengthM)
      : []),
  ];
  for (const cell of inLine) {
    const i = indexOf(cell.atM + 1e-6);
    const near = met.get(i);
    met.set(i, near ? joined(near, cell.atM, cell) : cell);
  }
  if (met.size === 0) return undefined;
  const cells = [...met.values()].sort((a, b) => a.atM - b.atM);
  return {
    cells,
    fromM: cells.reduce((least, { fromM }) => Math.min(least, fromM), Infinity),
    toM: cells.reduce((most, { toM }) => Math.max(most, toM), -Infinity),
    gates: gatesOf(cells),
  };
}

/** Whether two patches meet only as a return road's first half meets its second. authority/seams.ts guards that. */
function atSeam(out: Covering, end: Patch, into: Covering, start: Patch): boolean {
  const { to, zoneM } = out.course.route;
  const joined = to.nextLane === into.course.route.from.id;
  return joined && end.fromM > zoneM + SEAM_CLEAR_M && start.toM < -SEAM_CLEAR_M;
}

/** Cells are centred on whole multiples of their length, as the bodies of a sweep are. */
function indexOf(positionM: number): number {
  return Math.round(positionM / CELL_M);
}

function startOf(index: number): number {
  return (index - 0.5) * CELL_M;
}

function joined(cell: Cell | undefined, atM: number, { fromM, toM }: Omit<Cell, 'atM'>): Cell {
  return { atM, fromM: Math.min(cell?.fromM ?? Infinity, fromM), toM: Math.max(cell?.toM ?? -Infinity, toM) };
}

/** The cells of a stretch of lane that the other vehicle drives too, its positions being `offsetM` more. */
function along(
  fromM: number,
  toM: number,
  offsetM: number,
  lengthM: number,
  otherLengthM: number,
): readonly Cell[] {
  const key = [fromM, toM, offsetM, lengthM, otherLengthM].join(' ');
  const known = lanes.get(key);
  if (known) return known;
  const cells: Cell[] = [];
  for (let i = indexOf(fromM); i <= indexOf(toM); i++) {
    const atM = startOf(i);
    // Before the other has reached this lane it is not in line, and only its patches count.
    const behindM = Math.max(fromM, atM - lengthM);
    cells.push({ atM, fromM: behindM + offsetM, toM: atM + CELL_M + offsetM + otherLengthM + BUMPERS_M });
  }
  dropOldest(lanes.set(key, cells), LANES_KEPT);
  return cells;
}

function* touching(own: Covering, other: Covering): Generator<[Patch, Omit<Cell, 'atM'>]> {
  if (other.patches.length === 0) return;
  const all = bundles.get(other) ?? bundleOf(other.patches);
  bundles.set(other, all);
  const range = { fromM: Infinity, toM: -Infinity };
  // A bundle is opened only if it touches the patch, and could widen the range that has been found so far.
  const search = (patch: Patch, { hull, halves }: Bundle): void => {
    if ((hull.fromM >= range.fromM && hull.toM <= range.toM) || !boxesTouch(patch, hull)) return;
    if (halves) {
      search(patch, halves[0]);
      search(patch, halves[1]);
    } else if (!atSeam(own, patch, other, hull) && !atSeam(other, hull, own, patch)) {
      range.fromM = Math.min(range.fromM, hull.fromM);
      range.toM = Math.max(range.toM, hull.toM);
    }
  };
  for (const patch of own.patches) {
    range.fromM = Infinity;
    range.toM = -Infinity;
    search(patch, all);
    if (range.fromM < Infinity) yield [patch, { ...range }];
  }
}

function bundleOf(patches: readonly Patch[]): Bundle {
  if (patches.length === 1) return { hull: patches[0], halves: undefined };
  const { x, y, cos, sin } = patches[patches.length >> 1];
  const hull = { x, y, cos, sin, halfLengthM: 0, halfWidthM: 0, fromM: Infinity, toM: -Infinity };
  let [spreadXM, spreadYM] = [0, 0];
  for (const patch of patches) {
    const [dx, dy] = [patch.x - x, patch.y - y];
    const along = Math.abs(cos * patch.cos + sin * patch.sin);
    const across = Math.abs(cos * patch.sin - sin * patch.cos);
    const aheadM = Math.abs(dx * cos + dy * sin) + patch.halfLengthM * along + patch.halfWidthM * across;
    const asideM = Math.abs(dy * cos - dx * sin) + patch.halfLengthM * across + patch.halfWidthM * along;
    hull.halfLengthM = Math.max(hull.halfLengthM, aheadM + 1e-9);
    hull.halfWidthM = Math.max(hull.halfWidthM, asideM + 1e-9);
    hull.fromM = Math.min(hull.fromM, patch.fromM);
    hull.toM = Math.max(hull.toM, patch.toM);
    spreadXM = Math.max(spreadXM, Math.abs(dx));
    spreadYM = Math.max(spreadYM, Math.abs(dy));
  }
  const sorted = patches.toSorted(spreadXM > spreadYM ? (a, b) => a.x - b.x : (a, b) => a.y - b.y);
  const [low, high] = [sorted.slice(0, sorted.length >> 1), sorted.slice(sorted.length >> 1)].map(bundleOf);
  // The half with the wider range goes first, since what it finds may rule the other out.
  const widthM = ({ hull: { fromM, toM } }: Bundle): number => toM - fromM;
  return { hull, halves: widthM(low) >= widthM(high) ? [low, high] : [high, low] };
}

/** The cells that ask more of the other vehicle than any before them. Along a shared lane, only a few of those. */
function gatesOf(cells: readonly Cell[]): Cell[] {
  const rising: Cell[] = [];
  for (const cell of cells) if (cell.toM > (rising.at(-1)?.toM ?? -Infinity)) rising.push(cell);
  const gates: Cell[] = [];
  for (const cell of rising) {
    const last = gates.at(-1);
    const inStep = last && cell.toM - last.toM < cell.atM - last.atM + 1.5 * CELL_M;
    if (!inStep || cell.atM - last.atM >= GATES_APART_M || cell === rising.at(-1)) gates.push(cell);
  }
  return gates;
}

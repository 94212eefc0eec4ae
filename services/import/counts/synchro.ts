/** The road itself, as a combined Synchro (UTDF) export describes it beside the volumes. */
import { parseNumber } from '../../scenario/files/numbers.js';
import { keyOf, type Table } from '../../scenario/files/table.js';
import { armOf, parseBareDirection, parseTurns, type TurnCode } from '../../scenario/words.js';
import type { Notes } from '../notes.js';
import type { PhaseTimes } from '../phase-times.js';
import { parseMovement } from './columns.js';

const FOOT_M = 0.3048;
const MPH_MPS = 0.44704;
const ROUNDABOUT = '4';
const PRETIMED = 0;

/** The lanes that Synchro lists under one turn. A turn with none uses its neighbour's. */
export interface LaneGroup {
  readonly lanes: number;
  readonly sharesLeft: boolean;
  readonly sharesRight: boolean;
  /** The neighbouring node that the turn leads to. */
  readonly toNode?: string;
  /** The numbers of the phases that protect it, and of those in which it gives way. */
  readonly phases: readonly number[];
  readonly permittedPhases: readonly number[];
  readonly peoplePerH?: number;
}

export interface RingPhase extends PhaseTimes {
  readonly number: number;
  readonly barrier: number;
  readonly ring: number;
  readonly position: number;
}

export interface SurveyedArm {
  readonly fromNode?: string;
  readonly speedMps?: number;
  /** From the middle of the junction to the middle of the next. */
  readonly lengthM?: number;
  readonly groups: ReadonlyMap<TurnCode, LaneGroup>;
}

export interface Survey {
  /** By compass point. */
  readonly arms: ReadonlyMap<number, SurveyedArm>;
  /** Clockwise from north, to each neighbouring node whose place is given. */
  readonly bearingsDeg: ReadonlyMap<string, number>;
  readonly timing?: { readonly fixed: boolean; readonly phases: readonly RingPhase[] };
}

type Record = ReadonlyMap<string, string>;

/** The rows of one site by the name of their record, and every node by its id. Cells go by their heading. */
function recordsOf(tables: readonly Table[], siteId: string): Map<string, Record> {
  const records = new Map<string, Record>();
  let headings: string[] = [];
  let section = '';
  for (const { cells } of tables.flatMap(({ rows }) => rows)) {
    const first = keyOf(cells[0]);
    if (first === 'recordname' || first === 'intid') {
      headings = cells.slice(0, 200).map(keyOf);
      if (first === 'intid') section = 'node';
      else if (headings.some((heading) => parseMovement(heading))) section = 'lanes';
      else section = headings.some((heading) => parseBareDirection(heading)) ? 'links' : 'settings';
    } else if (section === 'node' || headings[1] !== 'intid' || idOf(cells[1]) === siteId) {
      const name = section === 'node' ? idOf(cells[0]) : first;
      records.set(`${section} ${name}`, new Map(headings.map((heading, i) => [heading, cells[i] ?? ''])));
    }
  }
  return records;
}

function idOf(text = ''): string | undefined {
  return text.replace(/\.0+$/, '') || undefined;
}

function numberIn(record: Record | undefined, heading: string): number | undefined {
  return parseNumber(record?.get(heading) ?? '', '.');
}

/** A phase's column is D and its number. BRP gives its barrier, its ring and its position there, a digit each. */
function timingOf(records: ReadonlyMap<string, Record>): Survey['timing'] {
  const phases = [...(records.get('settings brp')?.keys() ?? [])].flatMap((heading): RingPhase[] => {
    const value = (name: string): number => numberIn(records.get(`settings ${name}`), heading) ?? 0;
    if (!/^d\d{1,2}$/.test(heading) || !/^\d{3}$/.test(String(value('brp'))) || value('maxgreen') <= 0)
      return [];
    const [barrier, ring, position] = [...String(value('brp'))].map(Number);
    const [minGreenS, maxGreenS, yellowS, allRedS] = ['mingreen', 'maxgreen', 'yellow', 'allred'].map(value);
    return [
      { number: Number(heading.slice(1)), barrier, ring, position, minGreenS, maxGreenS, yellowS, allRedS },
    ];
  });
  const fixed = numberIn(records.get('settings controltype'), 'data') === PRETIMED;
  return phases.length > 0 ? { fixed, phases } : undefined;
}

export function readSurvey(tables: readonly Table[], siteId: string, notes: Notes): Survey {
  const records = recordsOf(tables, siteId);
  const isMetric = numberIn(records.get('settings metric'), 'data') === 1;
  const lanes = (name: string): Record | undefined => records.get(`lanes ${name}`);
  const columns = [...(lanes('volume')?.keys() ?? [])].flatMap((heading) => {
    const { approach, turn = '' } = parseMovement(heading) ?? {};
    const [code] = parseTurns(turn) ?? [];
    return approach
      ? [{ heading, arm: armOf(approach.point, 'travel'), code, link: heading.slice(0, 2) }]
      : [];
  });

  const arms = new Map<number, SurveyedArm>();
  for (const arm of new Set(columns.map((column) => column.arm))) {
    const own = columns.filter((column) => column.arm === arm);
    const measure = (name: string, unit: number): number | undefined =>
      [
        numberIn(records.get(`links ${name}`), own[0].link),
        ...own.map(({ heading }) => numberIn(lanes(name), heading)),
      ]
        .map((value) => (value ?? 0) * unit)
        .find((value) => value > 0);
    const groups = own.map(({ heading, code }): [TurnCode, LaneGroup] => {
      const shared = numberIn(lanes('shared'), heading) ?? 0;
      const numbered = (name: string): number[] =>
        [1, 2, 3, 4].map((i) => numberIn(lanes(`${name}${i}`), heading) ?? 0).filter((number) => number > 0);
      return [
        code,
        {
          lanes: Math.max(0, Math.floor(numberIn(lanes('lanes'), heading) ?? 0)),
          sharesLeft: shared === 1 || shared === 3,
          sharesRight: shared === 2 || shared === 3,
          toNode: idOf(lanes('destnode')?.get(heading)),
          phases: numbered('phase'),
          permittedPhases: numbered('permphase'),
          peoplePerH: numberIn(lanes('peds'), heading),
        },
      ];
    });
    arms.set(arm, {
      fromNode:
        own.map(({ heading }) => idOf(lanes('upnode')?.get(heading))).find(Boolean) ??
        idOf(records.get('links upid')?.get(own[0].link)),
      speedMps: measure('speed', isMetric ? 1 / 3.6 : MPH_MPS),
      lengthM: measure('distance', isMetric ? 1 : FOOT_M),
      groups: new Map(groups),
    });
  }

  for (const { heading } of columns) {
    const growth = numberIn(lanes('growth'), heading) ?? 100;
    const vehicles = ((numberIn(lanes('volume'), heading) ?? 0) * Math.abs(growth - 100)) / 100;
    notes.guessed("Took the volumes as written, without the export's growth factors.", vehicles);
  }
  const centre = records.get(`node ${siteId}`);
  if (centre?.get('type') === ROUNDABOUT)
    notes.warn('This site is a roundabout. It is imported as one junction, with paths straight across.');

  const bearingsDeg = new Map<string, number>();
  for (const { fromNode, groups } of arms.values()) {
    for (const id of [fromNode, ...[...groups.values()].map(({ toNode }) => toNode)]) {
      const [east, north] = ['x', 'y'].map(
        (axis) => (numberIn(records.get(`node ${id}`), axis) ?? NaN) - (numberIn(centre, axis) ?? NaN),
      );
      if (id && Math.hypot(east, north) > 0)
        bearingsDeg.set(id, Math.round((Math.atan2(east, north) * 180) / Math.PI + 360) % 360);
    }
  }
  return { arms, bearingsDeg, timing: timingOf(records) };
}

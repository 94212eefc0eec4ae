/** The names that counts give to kinds of road user. */
import { keyOf } from '../../scenario/files/table.js';

export type MotorClass = 'car' | 'van' | 'bus' | 'truck';

/**
 * `total` takes in the other kinds. `derived` is worked out from them, as car units or a percentage are.
 * `excluded` is whatever is not a motor vehicle.
 */
export type UserKind = MotorClass | 'excluded' | 'total' | 'derived';

const EXCLUDED =
  '(?:pedal|push|p|cargo)(?:cycle|cyclist|bike)|ped(?:estrian)?|(?:bi)?cycle|cyclist|e?bike|escooter|pcyc?|pcl|wheelchair|equestrian';
const MOTORCYCLE = 'm(?:otor)?(?:cycle|bike)|moped|(?:powered)?twowheele[rd]|p[t2]w|twmv|mcyc?|mcl?';

/** Where a name joins several kinds, such as "Buses and Single-Unit Trucks", the first here wins. */
const KINDS: [UserKind, string][] = [
  ['derived', 'pcu|pce|passengercar(?:unit|equivalent)|%|percent(?:age)?|pct'],
  [
    'car',
    `${MOTORCYCLE}|(?:passenger)?car|auto(?:mobile)?|pickup(?:truck)?|taxi|phv|light(?!good|van|commercial)|lv|pc(?![ly])`,
  ],
  ['van', '(?:work|light)?van|light(?:good|commercial)|lgv|lcv|minibuse?'],
  [
    'truck',
    'truck|lorry|lorrie|(?:heavy|medium|other)good(?:s?(?:vehicles?)?[12])?|heavy|heavie|medium|singleunit|semi|trailer|ogv(?:[12]|ii?)|[hom]gv[12]?|hcv|hv|rigid|artic(?!ulated)|sut?',
  ],
  ['bus', '(?:school|transit)?buse?|coache?|tram|streetcar|psv|pcv|publicservice|roadtrain'],
  ['excluded', EXCLUDED],
  ['total', 'total|tot|all|combined'],
];
const FILLERS =
  'and|only|on|road|crosswalk|articulated|motori[sz]ed|motor|vehicle|veh|classe?|groupsprinted|volume|count|' +
  'breakdown|grand|cw|ccw|\\d(?:or\\d|ormore)?(?=axle|rigid|artic)|axle';
const WORD = new RegExp(
  `(?:${KINDS.map(([kind, words]) => `(?<${kind}>${words})`).join('|')}|${FILLERS})s?`,
  'y',
);

/** Splits `key` into known words. A word's last "s" may instead start the next word, as in "lightsingleunit". */
function kindsIn(key: string): UserKind[] | undefined {
  if (key === '') return [];
  WORD.lastIndex = 0;
  const match = WORD.exec(key);
  if (!match) return undefined;
  const kinds = KINDS.map(([kind]) => kind).filter((kind) => match.groups?.[kind] !== undefined);
  const { length } = match[0];
  const rest =
    kindsIn(key.slice(length)) ?? (match[0].endsWith('s') ? kindsIn(key.slice(length - 1)) : undefined);
  return rest && [...kinds, ...rest];
}

/** Reads a text that names road users and nothing else, so that a title such as "Bus Lane Study" is not one. */
export function parseUserKind(text: string): UserKind | undefined {
  // P/C is a pedal cycle, but PC alone may be a passenger car.
  const key = keyOf(text.replace(/^p ?[/.] ?c\b/i, 'pcl'));
  const kinds = key.length <= 60 ? kindsIn(key) : undefined;
  if (!kinds) return undefined;
  if (kinds.length === 0) return key.includes('articulated') ? 'truck' : /veh/.test(key) ? 'car' : undefined;
  const kind = KINDS.find(([known]) => kinds.includes(known))?.[0];
  return kind === 'excluded' && key.includes('veh') ? 'total' : kind;
}

/** For a text that is known to be a class. Gives undefined if nothing in it is familiar. */
export function guessUserKind(text: string): UserKind | undefined {
  const loose: [UserKind, RegExp][] = [
    ['derived', /pcu|%|percent/],
    ['car', /motor(?:cycle|bike)/],
    ['excluded', /pedestrian|^peds|cycl|bike|scooter|crosswalk/],
    ['truck', /truck|lorry|heavy|[ho]gv/],
    ['bus', /bus(?:es)?$/],
    ['total', /total|peak|summary/],
  ];
  return parseUserKind(text) ?? loose.find(([, pattern]) => pattern.test(keyOf(text)))?.[0];
}

/** The class of the rows whose true-or-false columns are all false. */
export const UNFLAGGED = 'Other vehicles';

/** Reads each class in the light of the others in its file. */
export function kindsAmong(names: readonly string[]): Map<string, UserKind | undefined> {
  const kinds = new Map(names.map((name) => [name, name === UNFLAGGED ? 'car' : guessUserKind(name)]));
  const hasCars = names.some((name) => /^(?:car|light)/.test(keyOf(name)));
  const hasCounts = [...kinds.values()].some((kind) => kind !== 'derived' && kind !== 'excluded');
  for (const name of names) {
    if (hasCars && /^pcs?$/.test(keyOf(name))) kinds.set(name, 'excluded');
    if (!hasCounts && /pc[ue]|passengercar/.test(keyOf(name))) kinds.set(name, 'car');
  }
  return kinds;
}

/** The classes that only sum up others, such as "HGV" beside "OGV1" and "OGV2". Their numbers must show it. */
export function subtotalsAmong(
  classes: ReadonlyMap<string, { kind?: UserKind; vehicles: number }>,
): string[] {
  const families: [RegExp, UserKind[]][] = [
    [/hgv|heav|hv|ogvs?$|truck/, ['truck']],
    [/hgv|heav|hv/, ['truck', 'bus']],
    [/lights?(?:veh|total|$)|lv/, ['car', 'van']],
  ];
  return [...classes].flatMap(([name, { vehicles }]) => {
    const key = keyOf(name);
    const isSum = families.some(([pattern, kinds]) => {
      if (!pattern.test(key)) return false;
      const parts = [...classes].filter(
        ([other, { kind }]) => other !== name && kind && kinds.includes(kind),
      );
      const total = parts.reduce((sum, [, part]) => sum + part.vehicles, 0);
      const isBroad = /^(?:all|total)|total$/.test(key) || (parts.length > 1 && !/.truck/.test(key));
      return isBroad && total > 0 && Math.abs(total - vehicles) < 1e-6;
    });
    return isSum ? [name] : [];
  });
}

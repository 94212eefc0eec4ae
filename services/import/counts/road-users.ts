/** The names that counts give to kinds of road user. */
import { keyOf } from '../../scenario/files/table.js';

export type MotorClass = 'car' | 'van' | 'bus' | 'truck';

/** `total` takes in the other kinds. `excluded` is whatever is not a motor vehicle. */
export type UserKind = MotorClass | 'excluded' | 'total';

const EXCLUDED = 'ped(?:al(?:cycle|bike)|estrian)?|(?:bi)?cycle|cyclist|e?bike|escooter|pcl|wheelchair';

/** Where a name joins several kinds, such as "Buses and Single-Unit Trucks", the first here wins. */
const KINDS: [UserKind, string][] = [
  [
    'car',
    'motor(?:cycle|bike)|moped|(?:passenger)?car|auto(?:mobile)?|pickup(?:truck)?|taxi|light(?!good)|pc|mcl?',
  ],
  ['van', '(?:work)?van|lightgood|lgv|lcv'],
  ['truck', 'truck|lorry|lorrie|heavy(?:good)?|heavie|medium|singleunit|semi|trailer|[ho]gv[12]?|hv|sut?'],
  ['bus', '(?:school|transit)?buse?|coache?|tram|streetcar|psv|roadtrain'],
  ['excluded', EXCLUDED],
  ['total', 'total|all|combined'],
];
const FILLERS =
  'and|on|only|road|crosswalk|articulated|motori[sz]ed|motor|vehicle|veh|classe?|groupsprinted|volume|count|' +
  'breakdown|grand|cw|ccw';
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
  const key = keyOf(text);
  const kinds = key.length <= 60 ? kindsIn(key) : undefined;
  if (!kinds) return undefined;
  if (kinds.length === 0) return key.includes('articulated') ? 'truck' : /veh/.test(key) ? 'car' : undefined;
  const kind = KINDS.find(([known]) => kinds.includes(known))?.[0];
  return kind === 'excluded' && key.includes('veh') ? 'total' : kind;
}

/** For a text that is known to be a class. Gives undefined if nothing in it is familiar. */
export function guessUserKind(text: string): UserKind | undefined {
  const loose: [UserKind, RegExp][] = [
    ['car', /motor(?:cycle|bike)/],
    ['excluded', /pedestrian|^peds|cycl|bike|scooter|crosswalk/],
    ['truck', /truck|lorry|heavy/],
    ['bus', /bus(?:es)?$/],
    ['total', /total|peak|summary/],
  ];
  return parseUserKind(text) ?? loose.find(([, pattern]) => pattern.test(keyOf(text)))?.[0];
}

/** What a model's route, additional and state files hold that bears on PAIM. */
import { parseTime, type Element } from '../../import/sumo/element.js';
import { permissionsOf } from '../../import/sumo/network.js';
import { defaultType, readType, refusalOf, type VehicleType } from '../../import/sumo/vehicle-types.js';
import { besideFile, readXml } from '../../import/sumo/xml.js';
import { quoted } from '../../scenario/files/wording.js';
import { automatedTypeId, DRIVING_DEVICES, type Closure, type Features } from '../features.js';

export interface Census extends Features {
  /** The types that an agent could drive, and braking that all of them can do. */
  readonly types: readonly VehicleType[];
  readonly brakingMps2: number;
  /** The ids of the types in each distribution. */
  readonly distributions: ReadonlyMap<string, readonly string[]>;
  /** By signal, the last program in the additional files. SUMO runs that in place of the network's. */
  readonly programs: ReadonlyMap<string, Element>;
  /** The elements that have a WAUT switch a signal's program by the time of day. */
  readonly wautJunctions: readonly Element[];
  /** Whether some vehicles may lack the device that writes their tripinfo. */
  readonly partialTripinfo: boolean;
}

const DAY_S = 86_400;

export function isTrue(text: string | undefined): boolean {
  return /^(true|1|yes|on|x|t)$/i.test(text ?? '');
}

/** SUMO writes -1 for a time that is not set. */
function timeOf(element: Element, key: string): number | undefined {
  const timeS = parseTime(element.text(key) ?? '');
  return timeS !== undefined && timeS >= 0 ? timeS : undefined;
}

function closuresOf(interval: Element): Closure[] {
  return interval.children
    .filter(({ name }) => name === 'closingReroute' || name === 'closingLaneReroute')
    .flatMap((closing) => {
      const restricts = (closing.text('allow') ?? closing.text('disallow')) !== undefined;
      // With neither, an edge is only closed to routers, and a lane to all but the authorities.
      if (!restricts && closing.name === 'closingReroute') return [];
      return {
        id: closing.required('id'),
        fromS: timeOf(interval, 'begin') ?? 0,
        untilS: timeOf(interval, 'end') ?? Infinity,
        allows: permissionsOf(restricts ? closing : closing.with({ allow: 'authority' })),
      };
    });
}

/** `options` are SUMO's, by their long names. A state file holds the automated types of the run that saved it. */
export async function takeCensus(
  paths: readonly string[],
  statePaths: readonly string[],
  options: ReadonlyMap<string, string>,
): Promise<Census> {
  const types: VehicleType[] = [];
  const declared = new Map<string, Element>();
  const distributions = new Map<string, string[]>();
  const desiredSpeedsMps = new Map<string, number>();
  const closures: Closure[] = [];
  const programs = new Map<string, Element>();
  const wautJunctions: Element[] = [];
  const names = new Set<string>();
  /** Options and parameters alike, such as `device.glosa.probability` and `has.glosa.device`. */
  const settings = new Set(options.keys());
  let [brakingMps2, demandUntilS, usesDefault] = [Infinity, -Infinity, false];

  const files = [...paths, ...statePaths];
  const visit = (element: Element, parent?: Element): void => {
    const { name } = element;
    names.add(name);
    if (name === 'param') settings.add(element.text('key') ?? '');
    if (name === 'tlLogic' && element.all('phase').length > 0) programs.set(element.required('id'), element);
    if (name === 'wautJunction') wautJunctions.push(element);
    if (name === 'interval') closures.push(...closuresOf(element));
    if (name === 'vTypeDistribution') {
      const members = element.all('vType').map((type) => type.required('id'));
      distributions.set(element.required('id'), [...members, ...element.list('vTypes')]);
    }
    if (name === 'vType') {
      const [id, type] = [element.required('id'), readType(element)];
      if (!statePaths.includes(element.path)) declared.set(id, element);
      desiredSpeedsMps.set(id, element.number('desiredMaxSpeed') ?? Infinity);
      if (!refusalOf(type)) {
        types.push(type);
        brakingMps2 = Math.min(brakingMps2, element.number('decel') ?? Infinity);
      }
    }
    if (['vehicle', 'trip', 'flow'].includes(name))
      usesDefault ||= (element.text('type') ?? 'DEFAULT_').startsWith('DEFAULT_');
    if (name === 'flow' && parent?.name === 'calibrator')
      demandUntilS = Math.max(demandUntilS, timeOf(element, 'end') ?? DAY_S);
    const more = ['rerouter', 'calibrator'].includes(name) && element.text('file');
    if (more && !files.includes(besideFile(element.path, more))) files.push(besideFile(element.path, more));
    for (const child of element.children) visit(child, element);
  };
  for (const path of files) await readXml(path, visit);

  for (const id of declared.keys())
    declared
      .get(automatedTypeId(id))
      ?.fail(`has the id that PAIM gives to the automated copy of ${quoted(id)}; rename it`);
  const fitted = (device: string): boolean =>
    [`has.${device}.device`, `device.${device}.probability`, `device.${device}.explicit`].some((key) =>
      settings.has(key),
    );
  const positive = (name: string): boolean => (parseTime(options.get(name) ?? '') ?? 0) > 0;
  return {
    types: usesDefault ? [...types, defaultType('passenger')] : types,
    brakingMps2,
    distributions,
    desiredSpeedsMps,
    closures,
    programs,
    wautJunctions,
    demandUntilS,
    devices: Object.keys(DRIVING_DEVICES).filter(fitted),
    partialTripinfo: fitted('tripinfo'),
    limitsChange: names.has('variableSpeedSign') || names.has('calibrator'),
    routesChange: names.has('rerouter') || settings.has('device.rerouting.period'),
    driftsSideways: positive('lateral-resolution') || positive('lanechange.duration'),
  };
}

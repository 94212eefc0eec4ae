/** A SUMO configuration with the user's own arguments, and what PAIM must add to them. */
import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { TICK_S } from '../../../protocol/limits.js';
import { parseTime } from '../../import/sumo/element.js';
import type { Inputs } from '../../import/sumo/inputs.js';
import { rootOf } from '../../import/sumo/xml.js';
import { InputError } from '../../runtime/errors.js';
import { amended } from './amend.js';
import { isTrue, takeCensus, type Census } from './census.js';
import { SumoOptions } from './options.js';

interface Requirement {
  readonly value: string;
  accepts(given: string): boolean;
}

const NEVER: Requirement = { value: '-1', accepts: (given) => (parseTime(given) ?? 0) <= 0 };
/** Agents drive in steps of 0.1 s at a steady acceleration, and no vehicle may skip a jam or vanish in a crash. */
const REQUIRED: Record<string, Requirement> = {
  'step-length': { value: String(TICK_S), accepts: (given) => Number(given) === TICK_S },
  'step-method.ballistic': { value: 'true', accepts: isTrue },
  'time-to-teleport': NEVER,
  'collision.action': { value: 'warn', accepts: (given) => given === 'warn' },
  'collision.check-junctions': { value: 'true', accepts: isTrue },
  'collision.mingap-factor': { value: '0', accepts: () => true },
};
/** SUMO's defaults for these will do, and not every SUMO has them all. */
const REQUIRED_IF_SET: Record<string, Requirement> = {
  'time-to-teleport.highways': NEVER,
  'time-to-teleport.disconnected': { ...NEVER, accepts: (given) => given.startsWith('-') },
  'time-to-teleport.bidi': NEVER,
  'intermodal-collision.action': REQUIRED['collision.action'],
  'ignore-accidents': { value: 'false', accepts: (given) => !isTrue(given) },
};
const REFUSED: Record<string, { when(given: string): boolean; since: string }> = {
  mesosim: { when: isTrue, since: 'its vehicles have no position to drive from' },
  'no-internal-links': { when: isTrue, since: 'vehicles would jump across the junctions' },
  'num-clients': { when: (given) => Number(given) !== 1, since: 'SUMO would wait for another client' },
};
/** With validation on, SUMO may fetch its schemas over the network. */
export const NO_VALIDATION = ['--xml-validation', 'never', '--xml-validation.net', 'never'];
const DEFAULTS: Record<string, string> = {
  'no-step-log': 'true',
  'xml-validation': 'never',
  'xml-validation.net': 'never',
  'xml-validation.routes': 'never',
};
/** SUMO takes an option once, so where PAIM replaces one of these, the user's must go under any of its names. */
const SYNONYMS: Record<string, string[]> = {
  'net-file': ['-n', '--net'],
  'route-files': ['-r', '--routes'],
  'additional-files': ['-a', '--additional'],
  end: ['-e'],
};

export interface Configuration {
  readonly inputs: Inputs;
  readonly census: Census;
  /** SUMO's whole command line, for a network that may be another than the configuration's. */
  argsFor(netPath: string): string[];
  /** Where SUMO will write every trip as XML. Undefined if it will not, and trips must be timed over TraCI. */
  readonly tripinfoPath: string | undefined;
}

function withOption(args: readonly string[], name: string, value: string): string[] {
  const names = [`--${name}`, ...(SYNONYMS[name] ?? [])];
  const kept = args.filter((arg, i) => !names.includes(arg.split('=')[0]) && !names.includes(args[i - 1]));
  return [...kept, `--${name}`, value];
}

/** Where SUMO will write a tripinfo of this name, if that is a file of XML whose name can be foreseen. */
function readableAs(name: string, { values }: SumoOptions): string | undefined {
  const prefix = values.get('output-prefix') ?? '';
  const plain =
    /\.xml(\.gz)?$/.test(name) &&
    (values.get('output.format') ?? 'xml') === 'xml' &&
    !/TIME|[/\\]/.test(prefix) &&
    !values.get('output-suffix') &&
    Number(values.get('precision') ?? 2) >= 2 &&
    !/%[\da-f]{2}/i.test(name) &&
    (!existsSync(name) || statSync(name).isFile());
  return plain ? join(dirname(name), prefix + basename(name)) : undefined;
}

export async function configure(
  path: string,
  userArgs: readonly string[],
  folder: string,
  durationS?: number,
): Promise<Configuration> {
  const root = await rootOf(path);
  if (!/configuration$/i.test(root.name))
    root.fail('is not a SUMO configuration; name a .sumocfg, which lists the network and routes');
  const options = await SumoOptions.read(path, userArgs, folder);
  const { values } = options;
  const typed = (name: string): boolean => userArgs.some((arg) => arg.split('=')[0] === `--${name}`);
  let args = ['-c', path, ...userArgs];
  const set = (name: string, value: string): void => void (args = withOption(args, name, value));

  if (typed('remote-port'))
    throw new InputError('PAIM cannot drive SUMO with --remote-port; leave that option out');
  for (const [name, { when, since }] of Object.entries(REFUSED))
    if (values.has(name) && when(values.get(name) as string))
      throw new InputError(`PAIM cannot drive SUMO with --${name}, since ${since}; leave that option out`);
  const ifSet = Object.entries(REQUIRED_IF_SET).filter(([name]) => values.has(name));
  for (const [name, { value, accepts }] of [...Object.entries(REQUIRED), ...ifSet]) {
    if (!typed(name)) set(name, value);
    else if (!accepts(values.get(name) ?? value))
      throw new InputError(`PAIM needs SUMO to run with --${name} ${value}`);
  }
  for (const [name, value] of Object.entries(DEFAULTS)) if (!values.has(name)) set(name, value);

  const inputs = await options.inputs();
  const { routePaths, additionalPaths, beginS = 0 } = inputs;
  const endS = durationS === undefined ? (inputs.endS ?? Infinity) : beginS + durationS;
  if (durationS !== undefined) set('end', String(endS));
  const census = await takeCensus([...additionalPaths, ...routePaths], options.files('load-state'), values);
  for (const [name, paths] of Object.entries({
    'route-files': routePaths,
    'additional-files': additionalPaths,
  })) {
    const copies: string[] = [];
    for (const [i, file] of paths.entries())
      copies.push(await amended(file, folder, `${name}-${i}.xml`, { ...census, endS }));
    if (copies.some((copy, i) => copy !== paths[i])) set(name, copies.join());
  }

  const [given] = options.files('tripinfo-output');
  const tripinfo = given ?? join(folder, 'tripinfo.xml');
  const tripinfoPath = census.partialTripinfo ? undefined : readableAs(tripinfo, options);
  if (tripinfoPath && !given) set('tripinfo-output', tripinfo);
  const argsFor = (netPath: string): string[] =>
    netPath === inputs.netPath ? args : withOption(args, 'net-file', netPath);
  return { inputs, census, argsFor, tripinfoPath };
}

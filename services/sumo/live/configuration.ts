/** A SUMO configuration with the user's own arguments, and what PAIM must add to them. */
import { basename, dirname, join } from 'node:path';
import { TICK_S } from '../../../protocol/limits.js';
import type { Inputs } from '../../import/sumo/inputs.js';
import { rootOf } from '../../import/sumo/xml.js';
import { InputError } from '../../runtime/errors.js';
import { SumoOptions } from './options.js';

/** Agents drive in steps of 0.1 s at a steady acceleration, and no vehicle may skip a jam or vanish in a crash. */
const REQUIRED: Record<string, { value: string; accepts(given: string): boolean }> = {
  'step-length': { value: String(TICK_S), accepts: (given) => Number(given) === TICK_S },
  'step-method.ballistic': { value: 'true', accepts: (given) => /^(true|1|yes|on)$/i.test(given) },
  'time-to-teleport': { value: '-1', accepts: (given) => Number(given) <= 0 },
  'collision.action': { value: 'warn', accepts: (given) => given === 'warn' },
  'collision.check-junctions': { value: 'true', accepts: () => true },
  'collision.mingap-factor': { value: '0', accepts: () => true },
};
/** With validation on, SUMO may fetch its schemas over the network. */
export const NO_VALIDATION = ['--xml-validation', 'never', '--xml-validation.net', 'never'];
const DEFAULTS: Record<string, string> = {
  'no-step-log': 'true',
  'xml-validation': 'never',
  'xml-validation.net': 'never',
  'xml-validation.routes': 'never',
};
const OWN = ['remote-port', 'num-clients', 'mesosim'];

export interface Configuration {
  readonly inputs: Inputs;
  /** SUMO's whole command line, for a network that may be another than the configuration's. */
  argsFor(netPath: string): string[];
  /** Where SUMO will write these. */
  readonly tripinfoPath: string;
  readonly collisionsPath: string;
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
  const set = options.values;
  const typed = (name: string): boolean => userArgs.some((arg) => arg.split('=')[0] === `--${name}`);

  const own = OWN.find(
    (name) => set.has(name) && set.get(name) !== 'false' && (name === 'mesosim' || typed(name)),
  );
  if (own) throw new InputError(`PAIM cannot drive SUMO with --${own}; leave that option out`);
  const added: string[] = [];
  for (const [name, { value, accepts }] of Object.entries(REQUIRED)) {
    if (!typed(name)) added.push(`--${name}`, value);
    else if (!accepts(set.get(name) ?? value))
      throw new InputError(`PAIM needs SUMO to run with --${name} ${value}`);
  }
  for (const [name, value] of Object.entries(DEFAULTS)) if (!set.has(name)) added.push(`--${name}`, value);
  const output = (name: string): string => {
    const [given] = options.files(name);
    if (!given) added.push(`--${name}`, join(folder, `${name}.xml`));
    const file = given ?? join(folder, `${name}.xml`);
    return join(dirname(file), (set.get('output-prefix') ?? '') + basename(file));
  };
  const [tripinfoPath, collisionsPath] = [output('tripinfo-output'), output('collision-output')];
  const inputs = await options.inputs();
  if (durationS !== undefined) added.push('--end', String((inputs.beginS ?? 0) + durationS));
  const argsFor = (netPath: string): string[] => [
    ...['-c', path, ...userArgs, ...added],
    ...(netPath === inputs.netPath ? [] : ['--net-file', netPath]),
  ];
  return { inputs, argsFor, tripinfoPath, collisionsPath };
}

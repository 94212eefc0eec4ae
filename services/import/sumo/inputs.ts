/** Sorts the files named on the command line into a network and its demand, opening a .sumocfg if given. */
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { InputError } from '../../runtime/errors.js';
import { excerpt } from '../../scenario/files/wording.js';
import type { Element } from './element.js';
import { besideFile, readXml, rootOf } from './xml.js';

export interface Inputs {
  readonly netPath: string;
  readonly additionalPaths: readonly string[];
  readonly routePaths: readonly string[];
  /** Turn ratios, for flows that have no destination. */
  readonly ratioPaths: readonly string[];
  readonly beginS?: number;
  readonly endS?: number;
  readonly scale: number;
}

const DEMAND_ROOTS = [
  'routes',
  'route-alternatives',
  'trips',
  'flows',
  'additional',
  'add',
  'vTypes',
  'tazs',
];

const RATIO_ROOTS = ['edgeRelations', 'turns', 'turn-defs', 'data'];
const VARIABLE = /\$\{([^{}]+)\}/g;

/** SUMO puts the environment's value in place of ${NAME}, or nothing if it has none. */
export function expanded(text: string): string {
  return text.replace(
    VARIABLE,
    (_, name: string) => (Object.hasOwn(process.env, name) && process.env[name]) || '',
  );
}

async function readConfiguration(path: string): Promise<Inputs> {
  const options = new Map<string, Element>();
  await readXml(path, (section) => {
    for (const option of [section, ...section.children]) options.set(option.name, option);
  });
  // Options and their value attribute have short synonyms.
  const find = (...names: string[]): { option: Element; written: string } | undefined =>
    names
      .flatMap((name) => options.get(name) ?? [])
      .flatMap((option) => {
        const written = option.text('value') ?? option.text('v');
        return written === undefined ? [] : { option: option.with({ value: expanded(written) }), written };
      })
      .at(0);
  const files = (...names: string[]): string[] => {
    const found = find(...names);
    if (!found) return [];
    const paths = (found.option.text('value') ?? '')
      .split(/\s*[,;]\s*/)
      .filter((name) => name !== '')
      .map((name) =>
        name
          .replaceAll('\\', '/')
          .replaceAll('%20', ' ')
          .replace(/^~(?=\/)/, homedir),
      )
      .map((name) => besideFile(path, name));
    const unset = [...found.written.matchAll(VARIABLE)].find(([variable]) => expanded(variable) === '');
    if (unset && (paths.length === 0 || !paths.every((file) => existsSync(file))))
      found.option.fail(
        `uses ${excerpt(unset[0], 80)}; set that environment variable, or write its value out`,
      );
    return paths;
  };
  const time = (...names: string[]): number | undefined => {
    const option = find(...names)?.option;
    // An end of -1 is SUMO's way of writing that there is none.
    return option?.text('value')?.startsWith('-1') ? undefined : option?.time('value');
  };

  const [netPath] = files('net-file', 'net', 'n');
  if (!netPath) throw new InputError(`${excerpt(path, 400)} names no net-file`);
  return {
    netPath,
    additionalPaths: files('additional-files', 'additional', 'a'),
    routePaths: files('route-files', 'routes', 'r', 'flow-files'),
    ratioPaths: files('turn-ratio-files', 'turns'),
    beginS: time('begin', 'b'),
    endS: time('end', 'e'),
    scale: find('scale')?.option.number('value') ?? 1,
  };
}

/** Route files named on the command line take the place of a configuration's, as they do in SUMO. */
export async function findInputs(path: string, demandPaths: readonly string[]): Promise<Inputs> {
  const inputs = /^(sumo|jtrrouter)?configuration$/i.test((await rootOf(path)).name)
    ? await readConfiguration(path)
    : { netPath: path, additionalPaths: [], routePaths: [], ratioPaths: [], scale: 1 };
  const net = await rootOf(inputs.netPath);
  if (net.name !== 'net') net.fail('is not a SUMO network; name the .net.xml or .sumocfg first');

  const additionalPaths = [...inputs.additionalPaths];
  const routePaths: string[] = [];
  const ratioPaths = [...inputs.ratioPaths];
  for (const file of demandPaths) {
    const root = await rootOf(file);
    if (RATIO_ROOTS.includes(root.name)) ratioPaths.push(file);
    else if (!DEMAND_ROOTS.includes(root.name)) root.fail('is not a SUMO route or additional file');
    else (/^(route|trips|flows)/.test(root.name) ? routePaths : additionalPaths).push(file);
  }
  // A file named twice would double its traffic.
  const once = (paths: readonly string[]): string[] => [
    ...new Map(paths.map((p) => [resolve(p), p])).values(),
  ];
  return {
    ...inputs,
    additionalPaths: once(additionalPaths),
    ratioPaths: once(ratioPaths),
    routePaths: once(routePaths.length > 0 ? routePaths : inputs.routePaths),
  };
}

/** Sorts the files named on the command line into a network and its demand, opening a .sumocfg if given. */
import { resolve } from 'node:path';
import { InputError } from '../../runtime/errors.js';
import { excerpt } from '../../scenario/files/wording.js';
import type { Element } from './element.js';
import { besideFile, readXml, rootOf } from './xml.js';

export interface Inputs {
  readonly netPath: string;
  readonly additionalPaths: readonly string[];
  readonly routePaths: readonly string[];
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

async function readConfiguration(path: string): Promise<Inputs> {
  const options = new Map<string, Element>();
  await readXml(path, (section) => {
    for (const option of [section, ...section.children]) options.set(option.name, option);
  });
  // Options and their value attribute have short synonyms.
  const find = (...names: string[]): { option: Element; key: string } | undefined =>
    names
      .flatMap((name) => options.get(name) ?? [])
      .flatMap((option) => ['value', 'v'].map((key) => ({ option, key })))
      .find(({ option, key }) => option.text(key) !== undefined);
  const files = (...names: string[]): string[] => {
    const found = find(...names);
    const list = found?.option.required(found.key).split(/\s*[,;]\s*/) ?? [];
    return list
      .filter((name) => name !== '')
      .map((name) => besideFile(path, name.replaceAll('\\', '/').replaceAll('%20', ' ')));
  };
  const time = (...names: string[]): number | undefined => {
    const found = find(...names);
    // An end of -1 is SUMO's way of writing that there is none.
    return found?.option.required(found.key).startsWith('-1') ? undefined : found?.option.time(found.key);
  };

  const [netPath] = files('net-file', 'net', 'n');
  if (!netPath) throw new InputError(`${excerpt(path, 400)} names no net-file`);
  const scale = find('scale');
  return {
    netPath,
    additionalPaths: files('additional-files', 'additional', 'a'),
    routePaths: files('route-files', 'routes', 'r'),
    beginS: time('begin', 'b'),
    endS: time('end', 'e'),
    scale: scale?.option.number(scale.key) ?? 1,
  };
}

/** Route files named on the command line take the place of a configuration's, as they do in SUMO. */
export async function findInputs(path: string, demandPaths: readonly string[]): Promise<Inputs> {
  const inputs = /^(sumo)?configuration$/i.test((await rootOf(path)).name)
    ? await readConfiguration(path)
    : { netPath: path, additionalPaths: [], routePaths: [], scale: 1 };
  const net = await rootOf(inputs.netPath);
  if (net.name !== 'net') net.fail('is not a SUMO network; name the .net.xml or .sumocfg first');

  const additionalPaths = [...inputs.additionalPaths];
  const routePaths: string[] = [];
  for (const file of demandPaths) {
    const root = await rootOf(file);
    if (!DEMAND_ROOTS.includes(root.name)) root.fail('is not a SUMO route or additional file');
    (/^(route|trips|flows)/.test(root.name) ? routePaths : additionalPaths).push(file);
  }
  // A file named twice would double its traffic.
  const once = (paths: readonly string[]): string[] => [
    ...new Map(paths.map((p) => [resolve(p), p])).values(),
  ];
  return {
    ...inputs,
    additionalPaths: once(additionalPaths),
    routePaths: once(routePaths.length > 0 ? routePaths : inputs.routePaths),
  };
}

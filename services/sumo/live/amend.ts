/** Copies of a model's files, for the few things that neither an option nor TraCI can change. */
import { join, resolve } from 'node:path';
import { parseTime, type Element } from '../../import/sumo/element.js';
import { besideFile, readXml, rootOf } from '../../import/sumo/xml.js';
import { FileWriter } from '../../runtime/file-writer.js';
import { automatedTypeId } from '../features.js';
import type { Census } from './census.js';

type Attributes = Record<string, string>;

const PATH_KEY = /^(file|output|dest|edgesFile|imgFile|osgFile)$|\.file$/;
/** What SUMO takes as a stream or a socket, and not as a file. */
const NOT_A_FILE = /^(-|stdout|stderr|nul)$|:\d+$/i;
const TIMES_TO_TELEPORT = ['timeToTeleport', 'timeToTeleportBidi'];

export interface Amendments extends Pick<Census, 'distributions'> {
  /** When the demand ends. */
  readonly endS: number;
}

/** The attributes to change, or null if the element must go. */
function changesTo(
  element: Element,
  parent: Element | undefined,
  { distributions, endS }: Amendments,
): Attributes | null {
  const { name } = element;
  const changes: Attributes = {};
  // A filter by type must also pass the automated copies of its types.
  const filter = name === 'param' && element.text('key') === 'vTypes' ? 'value' : 'vTypes';
  const typeIds = name === 'vTypeDistribution' ? [] : element.list(filter);
  const copies = typeIds.flatMap((id) => distributions.get(id) ?? id).map(automatedTypeId);
  if (copies.length > 0) changes[filter] = [...typeIds, ...copies].join(' ');
  if (name === 'vType') for (const key of TIMES_TO_TELEPORT) if (element.text(key)) changes[key] = '-1';
  if (name === 'flow' && parent?.name === 'calibrator') {
    const timeS = (key: string): number | undefined => parseTime(element.text(key) ?? '');
    if ((timeS('begin') ?? 0) >= endS) return null;
    if ((timeS('end') ?? Infinity) > endS) changes.end = String(endS);
  }
  return changes;
}

function needsChange(element: Element, parent: Element | undefined, amendments: Amendments): boolean {
  const changes = changesTo(element, parent, amendments);
  if (!changes || Object.keys(changes).length > 0) return true;
  return element.children.some((child) => needsChange(child, element, amendments));
}

function textOf(element: Element, parent: Element | undefined, amendments: Amendments): string {
  const changes = changesTo(element, parent, amendments);
  if (!changes) return '';
  const attributes = Object.entries({ ...element.attributes, ...changes }).map(([key, value]) => {
    const meaning = element.name === 'param' && key === 'value' ? (element.text('key') ?? '') : key;
    const isPath = PATH_KEY.test(meaning) && value !== '' && !NOT_A_FILE.test(value);
    const text = isPath ? resolve(besideFile(element.path, value)) : value;
    return ` ${key}="${text.replace(/[&<"]/g, (character) => `&#${character.charCodeAt(0)};`)}"`;
  });
  const children = element.children.map((child) => textOf(child, element, amendments));
  return `<${element.name}${attributes.join('')}>${children.join('')}</${element.name}>\n`;
}

/** Gives the file itself if nothing in it must change. A copy reads and writes the same files as the original. */
export async function amended(
  path: string,
  folder: string,
  name: string,
  amendments: Amendments,
): Promise<string> {
  let needed = false;
  await readXml(path, (element) => (needed ||= needsChange(element, undefined, amendments)));
  if (!needed) return path;
  const [copy, root] = [join(folder, name), await rootOf(path)];
  const writer = new FileWriter(copy);
  writer.write(`<${root.name}>\n`);
  await readXml(path, (element) => {
    // The root of an included file comes last, and holds nothing unless the file is one bare definition.
    if (!/^(additional|add|routes)$/.test(element.name)) writer.write(textOf(element, undefined, amendments));
  });
  writer.write(`</${root.name}>\n`);
  writer.close();
  return copy;
}

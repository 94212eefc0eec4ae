/** Reads a SUMO file one top-level element at a time. Nothing is fetched, and no entity is expanded. */
import { dirname, isAbsolute, join } from 'node:path';
import { SaxesParser } from 'saxes';
import { InputError } from '../../runtime/errors.js';
import { OSM_ADVICE, refuseOsm } from '../../scenario/files/osm.js';
import { excerpt } from '../../scenario/files/wording.js';
import { Element } from './element.js';
import { xmlText } from './xml-text.js';

const MAX_DEPTH = 32;
const MAX_NESTED_ELEMENTS = 1_000_000;
const MAX_INCLUDES = 256;

/** The root without its children, and then each child whole: a batch for each chunk of the file. */
async function* batchesOf(path: string): AsyncGenerator<Element[]> {
  const parser = new SaxesParser();
  const stack: Element[] = [];
  const ready: Element[] = [];
  let skippedLines = 0;
  let tagLine = 0;
  let nested = 0;
  const fail = (reason: string): never => {
    throw new InputError(`${excerpt(path, 400)}, line ${parser.line + skippedLines}: ${reason}`);
  };
  parser.on('error', ({ message }) => fail(`not valid XML: ${excerpt(message.replace(/^\d+:\d+: /, ''))}`));
  parser.on('doctype', (doctype) => {
    if (doctype.includes('<!ENTITY')) fail('XML entities are not expanded; write their values out');
  });
  parser.on('opentagstart', () => (tagLine = parser.line + skippedLines));
  parser.on('opentag', ({ name, attributes }) => {
    const element = new Element(name, attributes, path, tagLine);
    nested = stack.length > 1 ? nested + 1 : 0;
    if (stack.length >= MAX_DEPTH) fail(`elements are nested more than ${MAX_DEPTH} deep`);
    if (nested > MAX_NESTED_ELEMENTS) fail(`one element holds more than ${MAX_NESTED_ELEMENTS} others`);
    if (stack.length === 0) ready.push(element);
    if (stack.length > 1) stack[stack.length - 1].children.push(element);
    stack.push(element);
  });
  parser.on('closetag', () => {
    const element = stack.pop();
    if (element && stack.length === 1) ready.push(element);
  });

  let started = false;
  for await (const chunk of xmlText(path)) {
    // Blank lines above the declaration are not XML, but they are common in pasted files and harm nothing.
    const text: string = started ? chunk : chunk.trimStart();
    if (!started) skippedLines += chunk.slice(0, chunk.length - text.length).split('\n').length - 1;
    if (!started && /^[^<]/.test(text)) fail('not XML, which starts with "<"');
    started ||= text !== '';
    parser.write(text);
    yield ready.splice(0);
  }
  parser.close();
}

/** SUMO resolves a file's name against the folder of the file that names it. */
export function besideFile(path: string, name: string): string {
  return isAbsolute(name) ? name : join(dirname(path), name);
}

export async function rootOf(path: string): Promise<Element> {
  refuseOsm(path);
  for await (const [root] of batchesOf(path)) {
    if (root?.name === 'osm') throw new InputError(`${excerpt(path, 400)} ${OSM_ADVICE}`);
    if (root) return root;
  }
  throw new InputError(`${excerpt(path, 400)} holds no XML element`);
}

/** Visits each child of the root, following <include>. */
export async function readXml(path: string, visit: (element: Element) => void): Promise<void> {
  let includes = 0;
  const read = async (file: string, within: readonly string[]): Promise<void> => {
    let root: Element | undefined;
    for await (const batch of batchesOf(file)) {
      root ??= batch.shift();
      for (const element of batch) {
        if (element.name !== 'include') {
          visit(element);
          continue;
        }
        const included = besideFile(file, element.required('href'));
        if (within.includes(included)) element.fail('makes a file include itself');
        if (++includes > MAX_INCLUDES) element.fail(`passes the limit of ${MAX_INCLUDES} included files`);
        await read(included, [...within, included]);
      }
    }
    // An included file may be one bare definition, such as a <vType>.
    if (root && file !== path) visit(root);
  };
  await read(path, [path]);
}

/** Reads and writes scenes. */
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../../runtime/errors.js';
import { parseJson } from '../../../scenario/files/json.js';
import { decodeText, readBytes, writeText } from '../../../scenario/files/text.js';
import { inPlace } from '../../../scenario/validate.js';
import { checkScene, sceneText, type Scene } from '../scene.js';

const MOST_BYTES = 2 ** 22;

export function loadScene(path: string): Scene {
  const bytes = readBytes(path, MOST_BYTES);
  return inPlace(path, () => checkScene(parseJson(decodeText(bytes).text)));
}

/** Makes the folder at once, so that a bad one is refused before any run. Returns what writes a scene into it. */
export function sceneSaver(folder: string): (name: string, scene: Scene) => void {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw new InputError(
      `--save: cannot make the folder ${folder}: ${(error as NodeJS.ErrnoException).code}`,
    );
  }
  return (name, scene) => {
    const path = join(folder, `${name}.json`);
    writeText(path, sceneText(scene));
    process.stderr.write(`wrote ${path}\n`);
  };
}

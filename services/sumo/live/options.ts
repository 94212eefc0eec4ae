/** A configuration merged with the user's arguments. SUMO merges them, so its short names need no second reader. */
import { writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { parseTime } from '../../import/sumo/element.js';
import { expanded, findInputs, type Inputs } from '../../import/sumo/inputs.js';
import { besideFile, readXml } from '../../import/sumo/xml.js';
import { InputError } from '../../runtime/errors.js';
import { excerpt } from '../../scenario/files/wording.js';
import { runProgram } from './programs.js';

export class SumoOptions {
  /** `values` holds those that are set, by their long names. */
  private constructor(
    private readonly path: string,
    readonly values: ReadonlyMap<string, string>,
  ) {}

  static async read(path: string, userArgs: readonly string[], folder: string): Promise<SumoOptions> {
    // Saved to a file, its paths would be escaped and made relative to that file.
    const said = await runProgram('sumo', ['-c', path, ...userArgs, '--save-configuration', 'stdout']);
    const xml = /<(\w*configuration)\b(?![^]*-->)[^]*<\/\1>/i.exec(said)?.[0];
    if (!xml) throw new InputError('with these options, SUMO runs no simulation');
    const merged = join(folder, 'merged.sumocfg');
    writeFileSync(merged, xml);
    const values = new Map<string, string>();
    await readXml(merged, ({ children }) =>
      children.forEach((option) => values.set(option.name, expanded(option.text('value') ?? ''))),
    );
    return new SumoOptions(path, values);
  }

  /** As paths from the working folder. */
  files(name: string): string[] {
    const folder = this.path.replace(/[^/\\]*$/, '');
    const listed = (this.values.get(name) ?? '').split(',');
    return listed.flatMap((entry) => {
      // SUMO puts the configuration's folder before each name as it was written, with any space after the comma.
      const written = entry.slice(folder.length);
      const beside = entry.startsWith(folder) && /^(\s|~|$)/.test(written);
      const file = (beside ? written : entry).trim().replace(/^~(?=\/)/, homedir);
      if (file === '') return [];
      const found = beside ? besideFile(this.path, file) : file;
      return found.replaceAll('%20', ' ');
    });
  }

  async inputs(): Promise<Inputs> {
    const [netPath] = this.files('net-file');
    if (!netPath) throw new InputError(`${excerpt(this.path, 400)} names no net-file`);
    const time = (name: string): number | undefined => {
      const timeS = parseTime(this.values.get(name) ?? '');
      return timeS !== undefined && timeS >= 0 ? timeS : undefined;
    };
    return {
      ...(await findInputs(netPath, [])),
      additionalPaths: this.files('additional-files'),
      routePaths: this.files('route-files'),
      beginS: time('begin'),
      endS: time('end'),
    };
  }
}

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { loadScenario, saveScenario } from '../../services/scenario/file.js';
import { referenceJunction } from '../../services/scenario/layout/reference.js';
import { resolveSetup } from '../../services/scenario/resolve.js';
import { scenarioSchema } from '../../services/scenario/schema.js';
import { fileOf, folder } from './fixtures.js';

const load = (fields: object) => loadScenario(fileOf(JSON.stringify({ version: 1, ...fields }), 'json'));
const arrival = { timeS: 1, approach: 'north', turn: 'left' };
const { lanes, movements } = referenceJunction();

describe('a scenario file', () => {
  it('needs only a version to be the reference junction', () => {
    const setup = resolveSetup(load({}));
    expect(setup).toMatchObject({ durationS: 3600, platoonSize: 5, policy: 'horizon', exclusive: false });
    expect(setup.junction).toEqual(referenceJunction());
  });

  it('may give its junction as lanes and movements', () => {
    expect(resolveSetup(load({ junction: { lanes, movements } })).junction).toMatchObject({
      lanes,
      movements,
    });
  });

  it.each([
    [{ version: 2 }, 'version: must be 1'],
    [{ sede: 3 }, 'unknown key "sede"; did you mean "seed"?'],
    [{ rules: { headway: 1 } }, 'rules: unknown key "headway"; did you mean "headwayS"?'],
    [{ demand: { flow: 500 } }, 'demand: unknown key "flow"; did you mean "flowVehPerHPerLane"?'],
    [{ demand: { interval: [] } }, 'did you mean "intervals"?'],
    [{ demand: { turns: { lft: 1 } } }, 'demand.turns: unknown key "lft"; did you mean "left"?'],
    [{ demand: { turns: { uturn: 1 } } }, 'demand.turns: arm "north" needs a share'],
    [
      { demand: { arms: { nort: 1 } } },
      'demand.arms: no traffic enters by an arm "nort"; did you mean "north"?',
    ],
    [
      { demand: { classes: { buss: 1 } } },
      'demand.classes: unknown vehicle class "buss"; did you mean "bus"?',
    ],
    [{ demand: { durationS: '60' } }, 'demand.durationS: must be a number, not "60"'],
    [{ demand: { arrivals: [{ ...arrival, timeS: -1 }] } }, 'demand.arrivals[0].timeS: must be at least 0'],
    [
      { demand: { arrivals: [{ ...arrival, turn: 'uturn' }] } },
      'demand.arrivals[0]: arm "north" has no lane',
    ],
    [{ demand: { arrivals: [{ ...arrival, exit: 'west' }] } }, 'leads to east, not to "west"'],
    [{ demand: { arrivals: [1, 2].map(() => ({ ...arrival, id: 'a' })) } }, 'the id "a" is used twice'],
    [{ platoonSize: 99 }, 'platoonSize: must be at most 16, not 99'],
    [{ policy: './mine.js' }, 'policy: must be the name of a policy'],
    [{ classes: { buss: { priority: 'transit' } } }, 'did you mean "bus"?'],
    [{ classes: { bus: { wheelbaseM: 15 } } }, 'classes.bus.wheelbaseM: must not exceed lengthM'],
    [{ junction: { lanes } }, 'junction.movements: is missing'],
    [{ junction: { lanes, movements: [{ ...movements[0], toLane: 'x' }] } }, 'junction.movements[0].toLane'],
    [{ junction: { approachM: 40 } }, 'junction: lane "north-in-1" is 40 m long'],
    [{ seed: 1, SEED: 2 }, 'unknown key "SEED"'],
    [{ '\u001b[2J': 1 }, 'unknown key "\\u001b[2J"'],
  ])('names the field at fault: %#', (fields, message) => {
    expect(() => load(fields)).toThrow(message);
  });

  it.each([
    ['{\n  "version": 1\n  "seed": 2\n}', 'line 3, column 3: not valid JSON: comma expected'],
    ['{ "version": 1, "seed": 1, "seed": 2 }', 'the key "seed" is given twice'],
    ['{ "version": 1, "rules": { "marginS": 0,5 } }', 'JSON numbers take a decimal point'],
    ['{ \u201cversion\u201d: 1 }', 'JSON needs straight double quotes'],
    ['['.repeat(100_000), 'nested over 32 deep'],
    [' \n', 'is empty'],
  ])('names the place of bad JSON: %#', (text, message) => {
    expect(() => loadScenario(fileOf(text, 'json'))).toThrow(message);
  });

  it('reads the same in UTF-16, with comments, trailing commas and any letter case', () => {
    const text = `{ // mine\r\n"Version": 1, "CLASSES": { "Bus": { "Priority": "Transit" } },
      "Demand": { "Arrivals": [{ "TimeS": 1, "Approach": "NORTH", "Turn": "Left", "Class": "BUS" },] } }`;
    const setup = resolveSetup(loadScenario(fileOf(Buffer.from(`\ufeff${text}`, 'utf16le'), 'json')));
    expect([...setup.arrivals()]).toEqual([{ ...arrival, id: 'north-1', vehicleClass: 'bus' }]);
    expect(setup.junction.classes.find(({ name }) => name === 'bus')?.priority).toBe('transit');
  });

  it('warns when it has to guess the encoding', () => {
    const warnings: string[] = [];
    const path = fileOf(Buffer.from('{ "version": 1, "name": "Caf\xe9 \x96 corner" }', 'latin1'), 'json');
    expect(loadScenario(path, (warning) => warnings.push(warning)).name).toBe('Café – corner');
    expect(warnings).toEqual([expect.stringContaining('is not UTF-8')]);
  });

  it('loads as it was saved, and survives a failed save', () => {
    const path = join(folder, 'saved.json');
    const scenario = load({
      name: 'a [\n "b" ]',
      junction: { lanes, movements },
      demand: { arrivals: [arrival] },
    });
    saveScenario(path, scenario);
    expect(() => saveScenario(path, { version: 1, platoonSize: 0 })).toThrow('was not written');
    expect(loadScenario(path)).toEqual(scenario);
  });
});

describe('the shipped files', () => {
  it.each(readdirSync('examples').filter((name) => name.endsWith('.json')))(
    'examples/%s has traffic',
    (name) => {
      const setup = resolveSetup(loadScenario(join('examples', name)), { durationS: 120 });
      const arrivals = [...setup.arrivals()];
      expect(arrivals.length).toBeGreaterThan(arrivals[0].laps ? 5 : 20);
    },
  );

  it('examples/reference.json spells out the defaults', () => {
    const [written, implied] = ['examples/reference.json', undefined].map((path) =>
      resolveSetup(loadScenario(path)),
    );
    expect({ ...written, arrivals: [...written.arrivals()] }).toEqual({
      ...implied,
      arrivals: [...implied.arrivals()],
    });
  });

  it('every scenario in docs/scenarios.md loads', () => {
    const blocks = [...readFileSync('docs/scenarios.md', 'utf8').matchAll(/```json\n(.*?)```/gs)];
    expect(blocks.length).toBeGreaterThan(0);
    for (const [, text] of blocks) expect(loadScenario(fileOf(text, 'json')).version).toBe(1);
  });

  it('the JSON Schema is current (if not: npm run schema)', async () => {
    const path = 'docs/scenario.schema.json';
    const schema = {
      title: 'PAIM scenario',
      ...z.toJSONSchema(scenarioSchema, { io: 'input', target: 'draft-7' }),
    };
    const text = await format(JSON.stringify(schema), { ...(await resolveConfig(path)), filepath: path });
    await expect(text).toMatchFileSnapshot(join('../..', path));
  });
});

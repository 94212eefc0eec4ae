import { Command } from 'commander';
import { describe, expect, it } from 'vitest';
import { addDemandOptions, setupFromOptions } from '../../services/cli/scenario-options.js';
import { readArrivals } from '../../services/scenario/arrivals.js';
import { fileOf, WAYS_OF_SAVING } from './fixtures.js';

const read = (content: Parameters<typeof fileOf>[0]) => readArrivals(fileOf(content), { version: 1 });
const CLEAN = 'id,time,approach,turn,class\nzoé,1234.5,north,left,bus\n,2.125,west,straight,\n';
const EXPECTED = [
  { id: 'zoé', timeS: 1234.5, approach: 'north', turn: 'left', class: 'bus' },
  { timeS: 2.125, approach: 'west', turn: 'straight', class: 'car' },
];

describe('an arrivals file', () => {
  it.each(Object.entries(WAYS_OF_SAVING))('reads the same with %s', async (_, save) => {
    expect(await read(save(CLEAN))).toEqual(EXPECTED);
  });

  it('takes other words, cases, column orders and spellings of time', async () => {
    const lines = [
      'Turn,Time (s),note,APPROACH,Class,ID',
      'L,0:20:34.5,x,Southbound,BUS,zoé',
      'Thru,2.125 s,y,W,,',
    ];
    expect(await read(lines)).toEqual(EXPECTED);
  });

  it.each([
    ['x,north,left', 'line 3: time "x" must be seconds from the start'],
    ['-1,north,left', 'line 3: time "-1"'],
    [',north,left', 'line 3: the time is missing'],
    ['7:30,north,left', 'line 3: time "7:30" could be h:mm or m:ss'],
    ['"1,234",north,left', 'line 3: "1,234" could mean 1234 or 1.234'],
    ['1,5,north,left', 'line 3: has more cells than the header'],
    ['1,nrth,left', 'line 3: no traffic enters by an arm "nrth"; did you mean "north"?'],
    ['1,north,rigt', 'line 3: unknown turn "rigt"; did you mean "right"?'],
    ['1,north,uturn', 'line 3: arm "north" has no lane for "uturn"'],
    ['1,"north,left', 'line 3: a quotation mark is never closed'],
  ])('names the line and cause of %s', async (line, message) => {
    await expect(read(['time,approach,turn', '0,east,left', line])).rejects.toThrow(message);
  });

  it('refuses a missing column, a repeated id and an empty table', async () => {
    await expect(read(['time,approach', '1,north'])).rejects.toThrow('line 1: no turn column');
    await expect(read(`${CLEAN}zoé,3,east,left,\n`)).rejects.toThrow(
      'line 4: the id "zoé" is also on line 2',
    );
    await expect(read(['time,approach,turn'])).rejects.toThrow('no arrivals');
  });
});

describe('the demand flags', () => {
  const parse = (...args: string[]) =>
    addDemandOptions(new Command().exitOverride().configureOutput({ writeErr: () => {} }))
      .parse(args, { from: 'user' })
      .opts();

  it('override the scenario', async () => {
    const scenario = fileOf('{ "version": 1, "seed": 4, "platoonSize": 2, "policy": "pvm" }', 'json');
    const setup = await setupFromOptions(scenario, parse('--seed', '9', '--arrivals', fileOf(CLEAN)));
    expect(setup).toMatchObject({ seed: 9, platoonSize: 2, policy: 'pvm', durationS: 1235 });
    expect([...setup.arrivals()].map(({ id }) => id)).toEqual(['west-1', 'zoé']);
  });

  it.each([
    '--flow=fast',
    '--flow=-1',
    '--flow=',
    '--duration=0',
    '--duration=Infinity',
    '--seed=1.5',
    '--platoon-size=17',
  ])('refuse %s', (flag) => expect(() => parse(flag)).toThrow('It must be a'));
});

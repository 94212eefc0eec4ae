import { describe, expect, it } from 'vitest';
import { readCount } from '../../services/import/counts/count.js';
import { designFor, scenarioFor } from '../../services/import/counts/to-scenario.js';
import { peakHour } from '../../services/import/counts/window.js';
import { checkScenario } from '../../services/scenario/check.js';
import { resolveSetup } from '../../services/scenario/resolve.js';
import { simulate } from '../../services/simulator/simulation.js';
import { fileOf } from '../scenario/fixtures.js';
import { file, imported, link, net, TEE } from './sumo/fixtures.js';

async function counted(lines: string[]) {
  const count = await readCount(fileOf(lines));
  const window = peakHour(count);
  return checkScenario(scenarioFor(count, window, designFor(count, window, {})));
}

describe('people in a count', () => {
  const miovision = (title: string, row: string) => [
    title,
    'Direction,Southbound,,,,Northbound,,,,Eastbound,,,',
    'Start Time,Right,Thru,Peds CW,Peds CCW,Thru,Left,Peds CW,Peds CCW,Right,Left,Peds CW,Peds CCW',
    `7:00,${row}`,
    `7:15,${row}`,
  ];

  it.each([
    [
      'columns that name the arm',
      ['time,NBT,SBT,EBL,n_appr_peds,West crosswalk,s_appr_bike', '7:00,5,5,5,10,1,9', '7:15,5,5,5,20,2,9'],
    ],
    [
      'columns that name the traffic',
      ['time,NBT,SBT,EBL,SB Peds,EB Peds', '7:00,5,5,5,10,1', '7:15,5,5,5,20,2'],
    ],
    [
      'columns after each approach, in a table for each class',
      [
        ...miovision('Lights', '5,5,0,0,5,5,0,0,5,5,0,0'),
        ...miovision('Bicycles', '0,0,99,0,0,0,7,0,0,0,0,0'),
        ...miovision('Pedestrians', '0,0,10,5,0,0,0,0,0,0,1,0.5'),
      ],
    ],
    [
      'rows of their own',
      [
        'Time,Direction,Movement,Volume',
        ...['7:00', '7:15'].flatMap((time) =>
          ['NB,Thru,5', 'SB,Thru,5', 'EB,Left,5', 'SB,Peds,15', 'EB,Peds,1.5'].map((row) => `${time},${row}`),
        ),
      ],
    ],
  ])('are read from %s', async (_layout, lines) => {
    expect(resolveSetup(await counted(lines)).pedestriansPerH).toEqual(
      new Map([
        ['north', 60],
        ['west', 6],
      ]),
    );
  });

  it("are read with the file's own marks, and with a warning where they cannot be", async () => {
    const scenario = await counted(['INTID;NBT;SBT;EBL;SB Peds;EB Peds;NB Peds', '1;5;5;5;1.200;2,5;some']);
    expect(scenario.pedestrians).toEqual({ crossings: { north: 1200, west: 2.5 } });
    expect(scenario.assumptions!.join()).toMatch(/not plain numbers as 0, the first at line 2/);
  });

  it('add no crossing where there are none', async () => {
    expect(
      resolveSetup(await counted(['INTID,NBT,SBT,EBL,NB Peds', '1,5,5,5,0'])).junction.roadside,
    ).toBeUndefined();
  });
});

describe("a Synchro export's signal", () => {
  const synchro = (controlType: number) =>
    counted([
      ...[
        '[Lanes]',
        'RECORDNAME,INTID,NBL,NBT,NBR,SBL,SBT,EBT,WBT,PED',
        'Lanes,1,1,1,0,1,1,1,1',
        'Shared,1,0,2,,0,0,0,0',
      ],
      ...[
        'Phase1,1,5,2,,1,6,4,8',
        'PermPhase1,1,2',
        'Volume,1,50,200,30,50,200,90,90',
        'Peds,1,0,0,25,0,0,0,0',
      ],
      ...['[Timeplans]', 'RECORDNAME,INTID,DATA', `Control Type,1,${controlType}`],
      ...[
        '[Phases]',
        'RECORDNAME,INTID,D1,D2,D4,D5,D6,D8',
        'BRP,1,111,112,212,121,122,222',
        'MinGreen,1,6,10,8,6,10,8',
      ],
      ...['MaxGreen,1,10,35,15,25,20,15', 'Yellow,1,4,4,4,4,4,4', 'AllRed,1,1,1,1,1,1,1'],
    ]);

  it('becomes one ring of the same cycle, and its people cross the arm that their turn leaves by', async () => {
    const { signalPlan, pedestriansPerH } = resolveSetup(await synchro(0));
    expect(
      signalPlan!.phases.map(({ green, permitted, greenS }) => [
        green.toSorted().join(' '),
        permitted.join(),
        greenS,
      ]),
    ).toEqual([
      ['north-1-left south-1-left', '', 10],
      ['south-1-left south-2-right south-2-straight', '', 10],
      ['north-2-straight south-1-left south-2-right south-2-straight', 'south-1-left', 20],
      ['east-1-straight west-1-straight', '', 15],
    ]);
    expect(pedestriansPerH).toEqual(new Map([['east', 25]]));
  });

  it('is actuated unless it is pretimed', async () => {
    expect((await synchro(1)).signalPlan!.phases[3]).toMatchObject({
      minGreenS: 8,
      maxGreenS: 15,
      yellowS: 4,
      allRedS: 1,
    });
  });
});

describe("a SUMO network's", () => {
  const links = ['wc_1 ce_0 s', 'wc_1 cs_0 r', 'ec_0 cw_0 s', 'ec_0 cs_0 l', 'sc_0 cw_0 l', 'sc_0 ce_0 r'];
  const program = (type: string, ...phases: string[]) =>
    `<tlLogic id="lights" type="${type}">${phases.map((phase) => `<phase ${phase}/>`).join('')}</tlLogic>`;
  const PHASES = [
    'duration="2" state="rrrrrrr"',
    'duration="20" minDur="8" maxDur="40" state="GgGgrrG"',
    'duration="5" state="GgGgrrr"',
    'duration="4" state="yyyyrrr"',
    'duration="3" state="rrrrGGr"',
    'duration="3" state="rrrryyr"',
  ];
  const network = (logic: string) =>
    file(
      net([
        ...TEE.filter((part) => !/<connection from="[wes]c"/.test(part)),
        ...links.map((text, i) =>
          link(...(text.split(' ') as [string, string, string]), `tl="lights" linkIndex="${i}"`),
        ),
        '<edge id=":c_c0" function="crossing"><lane id=":c_c0_0" index="0" allow="pedestrian" speed="1" length="6.4" width="4" shape="996.8,-6 1003.2,-6"/></edge>',
        logic,
      ]),
    );

  it('program becomes the plan, and its crossing takes people', async () => {
    const { scenario, report } = await imported(network(program('static', ...PHASES)));
    expect(scenario.signalPlan!.phases).toEqual(
      [
        {
          green: ['east-1-straight', 'west-1-straight'],
          permitted: ['east-1-left', 'west-1-right'],
          greenS: 25,
          yellowS: 4,
          allRedS: 0,
        },
        { green: ['south-1-left', 'south-1-right'], greenS: 5, yellowS: 3, allRedS: 2 },
      ].map((phase) => ({
        ...phase,
        green: expect.arrayContaining(phase.green),
        ...(phase.permitted && { permitted: expect.arrayContaining(phase.permitted) }),
      })),
    );
    expect(report).toContain('Brought a green of the signal plan within 5 to 300 s');
    expect(scenario.junction).toMatchObject({
      crossings: [{ id: 'south', widthM: 4, from: { x: -3.2, y: -6 } }],
    });
    const summary = simulate(scenario, { policy: 'actuated', flow: 300, pedestrians: 600, durationS: 40 });
    expect(summary).toMatchObject({ collisions: 0, completed: summary.offered });
    expect(summary.pedestrians).toBeGreaterThan(2);
  });

  const timesOf = async (type: string, ...phases: string[]) => {
    const { scenario } = await imported(network(program(type, ...phases)));
    return scenario.signalPlan!.phases.map(
      ({ greenS, minGreenS, maxGreenS }) => greenS ?? [minGreenS, maxGreenS],
    );
  };
  const [MAIN, SIDE] = ['state="GgGgrrr"', 'state="rrrrGGr"'];

  it('program takes a turn on red for a red', async () => {
    const phases = [
      '30" state="GgGgrsr',
      '3" state="yyyyrsr',
      '2" state="rsrrrsr',
      '20" state="rsrrGGr',
      '3" state="rsrryyr',
    ];
    expect(await timesOf('static', ...phases.map((phase) => `duration="${phase}"`))).toEqual([30, 20]);
  });

  it('program caps no green that has a minimum alone', async () => {
    expect(await timesOf('actuated', `duration="10" minDur="6" ${MAIN}`, `duration="12" ${SIDE}`)).toEqual([
      [6, 300],
      [12, 12],
    ]);
  });

  it('program follows "next", and leaves out the phases that never come round', async () => {
    const phases = [
      `duration="50" next="2" ${SIDE}`,
      `duration="60" ${MAIN}`,
      `duration="10" ${MAIN}`,
      `duration="20" next="2 1" ${SIDE}`,
    ];
    expect(await timesOf('static', ...phases)).toEqual([10, 20]);
    expect(await timesOf('actuated', ...phases)).toEqual([
      [70, 70],
      [20, 20],
    ]);
    await expect(timesOf('static', `duration="5" next="7" ${MAIN}`)).rejects.toThrow(
      '"next" that is not a phase',
    );
  });

  it('program gives way to one in an additional file', async () => {
    const additional = file(`<additional>${program('actuated', ...PHASES)}</additional>`);
    const { scenario } = await imported(network(program('static', ...PHASES)), [additional]);
    expect(scenario.signalPlan!.phases[0]).toMatchObject({ minGreenS: 13, maxGreenS: 45 });
  });

  it.each([
    [program('NEMA', ...PHASES), 'is not static, actuated or delay-based'],
    [program('static', ...PHASES.slice(0, 4)), 'never lets some movement'],
  ])('program is left out, with the reason, if it cannot be run', async (logic, reason) => {
    const { scenario, report } = await imported(network(logic));
    expect([scenario.signalPlan, report]).toEqual([undefined, expect.stringContaining(reason)]);
  });

  it('program with too few states is refused by its line', async () => {
    await expect(imported(network(program('static', 'duration="9" state="GG"')))).rejects.toThrow(
      /line \d+: <phase> has no state for link/,
    );
  });
});

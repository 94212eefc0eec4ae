/** Counts that are easy to get wrong without anyone noticing. */
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readCount, type ReadOptions } from '../../../services/import/counts/count.js';
import { summaryOf } from '../../../services/import/counts/report.js';
import { designFor, scenarioFor, travelName } from '../../../services/import/counts/to-scenario.js';
import { chooseWindow } from '../../../services/import/counts/window.js';
import { checkScenario } from '../../../services/scenario/check.js';
import { resolveSetup } from '../../../services/scenario/resolve.js';
import { fileOf, workbookOf } from '../../scenario/fixtures.js';

const sample = (name: string) => readFileSync(`test/import/files/${name}.csv`, 'utf8');

async function imported(content: Parameters<typeof fileOf>[0], options: ReadOptions = {}) {
  const count = await readCount(fileOf(content), options);
  const window = chooseWindow(count, options);
  const design = designFor(count, window, {});
  const byClass: Record<string, number> = {};
  for (const classes of count.bins.flatMap((bin) => [...bin.vehicles.values()])) {
    for (const [name, vehicles] of Object.entries(classes)) byClass[name] = (byClass[name] ?? 0) + vehicles;
  }
  const lanes = design.approaches.map(({ arm, lanes }) => [
    travelName(arm),
    lanes.map((lane) => lane.join('')).join(),
  ]);
  return {
    ...summaryOf(count),
    byClass,
    warnings: count.warnings,
    lanes: Object.fromEntries(lanes),
    scenario: () => checkScenario(scenarioFor(count, window, design)),
  };
}

const warned = (pattern: RegExp) => [expect.stringMatching(pattern)];

describe('classes', () => {
  const beside = (names: string, counts: string) => [
    `Time,Direction,Movement,${names}`,
    ...['7:00', '7:15'].map((time) => `${time},NB,T,${counts}`),
  ];

  it('leave out pedal cycles and car units', async () => {
    expect(await imported(sample('uk-classes'))).toMatchObject({
      total: 176,
      byClass: { car: 160, truck: 16 },
      warnings: [],
    });
  });

  it.each([
    ['P/C,PC,PCL,PCY,P/Cycle,Pedal Cycles,Push Bike,Cycles,PCU,PCUs,Total PCU,% HGV,TOT', { car: 20 }],
    ['M/C,MCL,M/Cycle,Motor Cycles,PTW,P2W,Taxi,Two wheeled motor vehicles', { car: 22 }],
    ['LGV,Light Goods Vehicles,Light Van,Minibus', { car: 20, van: 2 }],
    [
      'OGV 1,OGV2,OGV II,HGVs,MGV,Other Goods Vehicle 1,Rigid 2 axle,Artic,HGVs_4_or_more_rigid_axle',
      { car: 20, truck: 2 },
    ],
    ['PSV,Bus/Coach,Buses & Coaches,Public Service Vehicle', { car: 20, bus: 2 }],
  ])('know %s', async (names, byClass) => {
    for (const name of names.split(',')) {
      const wide = [`Time,NBT Car,NBT ${name}`, '7:00,10,1', '7:15,10,1'];
      for (const lines of [beside(`Car,${name}`, '10,1'), wide]) {
        const read = await imported(lines);
        expect([read.byClass, read.warnings], lines[0]).toEqual([byClass, []]);
      }
    }
  });

  it('do not add a subtotal to its parts', async () => {
    const lines = beside('Car,LGV,Lights,OGV1,OGV2,HGV', '10,3,13,2,1,3');
    expect((await imported(lines)).byClass).toEqual({ car: 20, van: 6, truck: 6 });
  });

  it('warn of one that is not known, however rare', async () => {
    const lines = ['Time,Direction,Movement,Class,Volume', '7:00,NB,T,Car,900', '7:15,NB,T,Tuk-tuk,1'];
    expect(await imported(lines)).toMatchObject({ total: 901, warnings: warned(/"Tuk-tuk" is not known/) });
    expect(await imported(beside('Car,Tuk-tuk', '10,10'))).toMatchObject({
      total: 20,
      warnings: warned(/"Tuk-tuk".*50%/),
    });
  });

  it.each(['10', '10%'])('may be a heavy share of %s', async (share) => {
    expect((await imported(beside('Volume,HGV %', `50,${share}`))).byClass).toEqual({ car: 90, truck: 10 });
  });

  it('warn when there are only car units', async () => {
    expect(await imported(beside('PCU', '10'))).toMatchObject({
      total: 20,
      warnings: warned(/only car units/),
    });
  });

  it.each([
    ['false', 'true'],
    ['No', 'Yes'],
    ['0', '1'],
  ])('may be a column of %s and %s', async (no, yes) => {
    const text = sample('heavy-flag').replaceAll('false', no).replaceAll('true', yes);
    expect(await imported(text)).toMatchObject({
      total: 140,
      byClass: { car: 120, truck: 20 },
      warnings: [],
    });
  });
});

describe('a file of two peaks', () => {
  const table = (vehicles: number) => [
    ['NBT', 'EBT'],
    [vehicles, vehicles],
  ];
  const files = {
    'in long rows': sample('two-peaks-long'),
    'in wide rows': sample('two-peaks-wide'),
    'under a time heading': sample('two-peaks-wide').replace('Period', 'Time'),
    'beside a midday row': `${sample('two-peaks-wide')}Midday,1,1\nDaily,900,900\nTotal,999,999\n`,
    'in columns': ['Approach,Movement,AM Peak,PM Peak', 'NB,T,100,200', 'EB,T,100,200'],
    'in headings': ['Site,NBT AM,EBT AM,NBT PM,EBT PM', '1,100,100,200,200'],
    'over headings': [',AM,,PM,', 'Site,NBT,EBT,NBT,EBT', '1,100,100,200,200'],
    'under headings': ['Site,NBT,,,EBT,', ',AM,PM,Total,AM,PM', '1,100,200,300,100,200'],
    'in titled tables': ['AM peak', 'NBT,EBT', '100,100', 'PM peak', 'NBT,EBT', '200,200'],
    'in sheets': workbookOf({ AM: table(100), PM: table(200) }),
  };

  it.each(Object.entries(files))('%s gives the busier, the one asked for, or both', async (_, content) => {
    const busier = await imported(content);
    expect(busier.total).toBe(400);
    expect(busier.warnings[0]).toMatch(/Took only "PM.*--period/);
    expect((await imported(content, { period: ['am'] })).total).toBe(200);
    expect((await imported(content, { period: ['am', 'pm'] })).total).toBe(600);
  });

  it('is any file whose rows differ in a column that is not understood', async () => {
    const rows = ['7:00,2019,NBT,10,31', '7:00,2030,NBT,15,32', '7:15,2019,NBT,10,33', '7:15,2030,NBT,15,34'];
    const under = (heading: string) => imported([`Time,${heading},Movement,Volume,Speed`, ...rows]);
    expect(await under('Forecast')).toMatchObject({
      total: 30,
      warnings: warned(/Forecast 2019 \(20\), Forecast 2030 \(30\)/),
    });
    expect(await under('Lane')).toMatchObject({ total: 50, warnings: [] });
  });

  it('is not a row for each lane and one for all of them', async () => {
    const lines = ['Time,Lane,NBT,EBT', '7:00,1,1,1', '7:00,2,2,2', '7:00,All,3,3', '7:15,1,0,0'];
    expect(await imported(lines)).toMatchObject({ total: 6, warnings: [] });
  });

  it('lists its periods when asked for another', async () => {
    await expect(imported(files['in long rows'], { period: ['night'] })).rejects.toThrow('one of: AM, PM');
  });
});

describe('rows that overlap in time', () => {
  const rolling = sample('rolling-hours');
  const bare = rolling.replace(/-\d\d:\d\d/g, '');

  it.each([rolling, bare.replace('Time', 'Hour starting'), `Rolling hourly totals\n${bare}`])(
    'are never added up: %#',
    async (text) => {
      expect(await imported(text)).toMatchObject({ total: 630, peakHour: { start: '07:15', total: 630 } });
      expect((await imported(text, { from: '7:00' })).total).toBe(600);
    },
  );

  it('are not longer rows that nothing else covers', async () => {
    const lines = ['Time,NBT,EBT', '6:00-7:00,50,50', '7:00-7:15,1,1', '7:15-7:30,1,1', '7:00-7:30,2,2'];
    expect(await imported(lines)).toMatchObject({ total: 104, peakHour: { start: '06:00', total: 100 } });
  });
});

describe('hourly rates', () => {
  const rows = ['7:00,400,200', '7:15,800,200'];
  const long = ['7:00,NBT,400', '7:15,NBT,1200'];

  it.each([
    [['Time,NBT (veh/h),EBT (veh/h)', ...rows]],
    [['Time,NBT_vph,EBT_vph', ...rows]],
    [['Time,NBT,EBT', ',vph,vph', ...rows]],
    [['Flows in vehicles per hour', 'Time,NBT,EBT', ...rows]],
    [['Time,Movement,Flow rate', ...long]],
    [['Time,Movement,vehPerH', ...long]],
    [['Time,Movement,Volume,Unit', ...long.map((row) => `${row},veh/hr`)]],
    [['Time,Movement,Flow (veh/h),Count', '7:00,NBT,400,100', '7:15,NBT,1200,300']],
  ])('are scaled to their intervals: %j', async (lines) => {
    expect(await imported(lines)).toMatchObject({ total: 400, warnings: [] });
  });

  it('are as --volumes says', async () => {
    expect((await imported(['Time,NBT,EBT', ...rows], { volumes: 'hourly' })).total).toBe(400);
    expect((await imported(['Time,NBT vph,EBT vph', ...rows], { volumes: 'counts' })).total).toBe(1600);
  });

  it('are not implied by a figure in a title', async () => {
    expect((await imported(['Saturation flow 1900 veh/h', 'Time,NBT,EBT', ...rows])).total).toBe(1600);
  });
});

describe('traffic that is left out or guessed at', () => {
  it.each([
    [sample('unassigned'), 84, /"Unassigned".*128 vehicle\(s\), 60%/],
    [
      [
        'Time,Direction,Movement,Volume',
        '7:00,NB,T,90',
        '7:15,Unknown,T,5',
        '7:15,NB,Unassigned,5',
        '7:15,NB,T,0',
      ],
      90,
      /unassigned.*10%/,
    ],
    [['Time,NBT,EBT,WBX', '7:00,4,4,2', '7:15,4,4,2'], 16, /"WBX".*20%/],
    [['Time,NBT,,EBT', '7:00,4,2,4', '7:15,4,2,4'], 16, /column 3, which has no heading.*20%/],
    [['Time,NBT,,EBT,', ',Pkw,Lkw,Pkw,Lkw', '7:00,4,1,4,1', '7:15,4,1,4,1'], 16, /"Lkw".*20%/],
    [['Movement,Flow rate', 'NBT,100', 'NBT,300'], 400, /nothing to tell them apart.*75%/],
    [['Time,NBT,NBTR', '7:00,4,4', '7:15,4,4'], 16, /shared count TR.*50%/],
    [['Time,NBT,EBT', '7:00,4,4', '7:15,4,'], 12, /no number.*25%/],
  ])('is a warning with its share: %#', async (content, total, pattern) => {
    expect(await imported(content)).toMatchObject({ total, warnings: warned(pattern) });
  });

  it('is not a title under the header, a total that another row names, or a column of remarks', async () => {
    const rows = (cells: string) => [`7:00,${cells}`, `7:15,${cells}`];
    for (const lines of [
      ['Time,NBT,EBT', 'Monday,AM Peak,', ...rows('4,4')],
      [',Northbound,,Int. Total', 'Time,Left,Thru,', ...rows('4,4,8')],
      ['Time,NBT,,EBT,,', ',Car,HGV,Car,HGV,Remarks', ...rows('3,1,3,1,wet')],
    ])
      expect(await imported(lines)).toMatchObject({ total: 16, warnings: [] });
  });

  it('is refused where a whole row holds pairs of figures', async () => {
    await expect(imported(['Approach,Left,Thru', 'NB,5,50', 'EB,10 (20),90 (180)'])).rejects.toThrow(
      /line 3.*"10 \(20\)" is not a count/,
    );
  });

  it('is only a note when it is little', async () => {
    const { warnings, scenario } = await imported(['Time,NBT,EBT,WBX', '7:00,40,40,1', '7:15,40,40,1']);
    expect(warnings).toEqual([]);
    expect(scenario().assumptions).toContainEqual(expect.stringContaining('"WBX"'));
  });

  it("comes first on the terminal, and first in the scenario's assumptions", async () => {
    const args = [
      'dist/services/cli/main.js',
      'import',
      'counts',
      'test/import/files/unassigned.csv',
      '--json',
    ];
    expect(spawnSync(process.execPath, args, { encoding: 'utf8' }).stderr).toMatch(
      /^paim: warning: Left out/,
    );
    const { assumptions } = (await imported(sample('unassigned'))).scenario();
    expect(assumptions?.[0]).toContain('60%');
    expect(assumptions).toContain(
      "The count's window is 07:00 to 08:00, its busiest hour, with 84 vehicles.",
    );
  });
});

it.each(['mvmt_txt_id', 'mvmt_code'])("reads GMNS's %s", async (heading) => {
  const { movements } = await imported(sample('gmns').replace('mvmt_txt_id', heading));
  expect(movements).toEqual({ NB: { T: 100 }, SB: { T: 80 }, EB: { L: 20 } });
});

describe('a Synchro export', () => {
  it('sends each turn to the neighbour that it names', async () => {
    const { total, scenario } = await imported(sample('six-legs-utdf'));
    const { junction, flows } = resolveSetup(scenario());
    expect([total, new Set(junction.lanes.map(({ arm }) => arm)).size]).toEqual([580, 6]);
    expect(flows).toContainEqual({ approach: 'north', turn: 'left', exit: 'southeast', vehPerH: 10 });
  });

  it('gives its lanes, speeds, lengths, angles and heavy vehicles', async () => {
    const { lanes, byClass, scenario } = await imported(sample('synchro'));
    expect(lanes).toEqual({ NB: 'L,T,TR', SB: 'LT,T,R', EB: 'L,LR' });
    expect(byClass).toEqual({ car: 285, truck: 15 });
    expect(scenario().junction).toMatchObject({
      arms: [
        { name: 'north', speedLimitMps: 20.12, approachM: 610 },
        { name: 'east', lanes: [] },
        { name: 'south', speedLimitMps: 20.12, approachM: 305 },
        { name: 'west', bearingDeg: 259, speedLimitMps: 11.18, approachM: 83 },
      ],
    });
    expect(scenario().assumptions).toContainEqual(
      expect.stringContaining('link of 30 m was lengthened to 83 m'),
    );
  });

  it('may be metric', async () => {
    const { scenario } = await imported(sample('synchro').replace('Metric,0', 'Metric,1'));
    expect(scenario().junction).toMatchObject({
      arms: [{ speedLimitMps: 12.5, approachM: 2000 }, {}, {}, {}],
    });
  });
});

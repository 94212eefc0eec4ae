import { describe, expect, it } from 'vitest';
import { readCount, type ReadOptions } from '../../../services/import/counts/count.js';
import { summaryOf } from '../../../services/import/counts/report.js';
import { fileOf, WAYS_OF_SAVING, workbookOf, type Cell } from '../../scenario/fixtures.js';

type Content = Parameters<typeof fileOf>[0];
const read = (content: Content, options?: ReadOptions) => readCount(fileOf(content), options);
const movementsIn = async (content: Content, options?: ReadOptions) =>
  summaryOf(await read(content, options)).movements;

/** Every layout below holds these vehicles. */
const MOVEMENTS = { NB: { L: 3, T: 30 }, EB: { T: 50, R: 7 } };

const LAYOUTS = {
  'a UTDF volume file': [
    'Turning Movement Count,',
    '15 Minute Counts,',
    'DATE,TIME,INTID,NBL,NBT,NBR,EBT,EBR',
    '03/14/2023,="0745",8,1,10,*,20,3,',
    '03/14/2023,="0800",8,2,20,*,30,4,',
  ],
  'a combined UTDF export': [
    ...['[Links]', 'RECORDNAME,INTID,NB,SB,EB,WB', 'Name,8,Elm,Elm,Rue Noël,', 'Volume,8,9,9,9,9'],
    ...['[Lanes]', 'Lane Group Data', 'RECORDNAME,INTID,NBL,NBT,NBR,EBT,EBR,PED,HOLD', 'Lanes,8,1,2,,2,0,,'],
    ...[
      'Volume,8,3,30,,50,7,,',
      'PHF,8,0.9,0.9,,0.9,0.9,,',
      'HeavyVehicles,8,0,7,,2,0,,',
      'Lanes,9,1,1,,,,,',
    ],
    ...['[Phases]', 'RECORDNAME,INTID,D1,D2', 'Volume,8,4,4'],
  ],
  'stacked class blocks': [
    'Lights:1,8,20,3:2,17,25,4',
    'Buses:0,2,0,0:0,3,5,0',
    'Bicycles on Road:4,4,4,4:4,4,4,4',
  ].flatMap((block) => {
    const [name, ...rows] = block.split(':');
    const header = ['Leg,North Road,,,Mill Street,,', 'Direction,Northbound,,,Eastbound,,'];
    const counts = rows.map((row, i) => `3/14/2023 7:${i + 1}5,${row.replace(/^\d+,\d+/, '$&,9')},9`);
    return [name, ...header, 'Start Time,Left,Thru,Peds CW,Thru,Right,Peds CW', ...counts];
  }),
  'one row for each bin, movement and class': [
    'Intersection Name,Intersection ID,dt_bin,Direction,Movement Type,Vehicle Classification,Number of Vehicles',
    ...[
      'NB,LT,Car,3',
      'NB,THRU,WorkVan,30',
      'NB,THRU,Bicycle,6',
      'EB,THRU,Car,45',
      'EB,RT,MotorizedVehicle,7',
    ].map((row) => `Elm and Mill,f3,2023-03-14 07:45:00,${row}`),
    'Elm and Mill,f3,2023-03-14 08:00:00,EB,THRU,ArticulatedTruck,5',
    'Elm and Mill,f3,2023-03-14 08:00:00,EB,Peds CW,Pedestrian,5',
  ],
  'rows with an entry and an exit but no turn': [
    'timestamp,class,entrance,exit,qty',
    ...['S,W,3', 'S,N,30', 'W,E,50', 'W,S,7'].map((row) => `2023-03-14T07:45:00.000Z,Light,${row}`),
  ],
  "Toronto's columns by arm": [
    '_id,count_id,count_date,location_name,start_time,end_time,s_appr_cars_l,s_appr_cars_t,s_appr_bus_t,w_appr_cars_t,w_appr_truck_r,s_appr_peds,w_appr_bike,s_appr_total',
    '1,77,2023-03-14,Elm / Mill,2023-03-14T07:45:00,2023-03-14T08:00:00,3,28,2,50,7,11,12,33',
  ],
  "Toronto's older columns by travel": [
    '_id,count_id,count_date,location_id,location,time_start,time_end,nb_cars_l,nb_cars_t,eb_cars_t,eb_bus_r,nx_peds,wx_other',
    '1,77,2023-03-14,5,ELM AT MILL,2023-03-14 07:45:00-04:00,2023-03-14 08:00:00-04:00,3.0,30.0,50.0,7.0,4.0,4.0',
  ],
  'listed approaches over turns, with no heading for the time': [
    'NORTH, EAST',
    'L,T,Total,T,R,Total,Vehicle Total',
    '7:55 AM,1,10,11,20,3,23,34',
    '8:00 AM,2,20,22,30,4,34,56',
  ],
  'arms over turns, with subtotals and a footer': [
    'Time,From South,,,West Leg,,,Total',
    ',Left,Straight,App. Total,Straight,Right,App. Total,',
    '07:30-07:45,1,10,11,20,3,23,34',
    '07:45-08:00,2,20,22,30,4,34,56',
    '07:30-08:00,3,30,33,50,7,57,90',
    'Grand Total,3,30,33,50,7,57,90',
    '% Approach,9.1,90.9,,87.7,12.3,,',
    'Trucks,0,1,1,2,0,2,3',
    'PHF,0.75,0.75,0.75,0.83,0.88,0.84,0.8',
  ],
  'classes under turns': [
    'Approach,South,,,,West,,,',
    ',Left,,Thru,,Thru,,Right,',
    'Period ending,Cars,HGV,Cars,HGV,Cars,HGV,Cars,HGV',
    '08:00,2,1,25,5,50,0,6,1',
  ],
  'a row for each approach': [
    'Direction,Left,Through,Right,Total',
    'Northbound,3,30,-,33',
    'Eastbound,,50,7,57',
    'Total,3,80,7,90',
  ],
};

describe.each(Object.entries(LAYOUTS))('%s', (_, lines) => {
  const text = `${lines.join('\n')}\n`;

  it('gives its motor vehicles by direction of travel', async () => {
    expect(summaryOf(await read(text))).toMatchObject({ total: 90, movements: MOVEMENTS });
  });

  it('reads the same however it is saved', async () => {
    const plain = text.replace(/="(\d+)"/g, '$1');
    for (const [way, save] of Object.entries({
      ...WAYS_OF_SAVING,
      capitals: (text: string) => text.toUpperCase(),
    })) {
      expect(await movementsIn(save(plain)), way).toEqual(MOVEMENTS);
    }
  });
});

describe('a Miovision workbook', () => {
  const sheet = (...rows: number[][]): Cell[][] => [
    ['Leg', 'Elm', '', 'Mill', ''],
    ['Direction', 'Northbound', '', 'Eastbound', ''],
    ['Start Time', 'Left', 'Thru', 'Thru', 'Right'],
    ...rows.map((row, i) => [{ days: 44_999.3125 + i * 0.010416 }, ...row]),
  ];
  const Summary = [
    ['Study Name', 'x'],
    ['Bin Size', '15 minutes'],
    ['Location', 'Elm at Mill'],
  ];

  it('counts class sheets once, beside their total and peak sheets', async () => {
    const count = await read(
      workbookOf({
        Summary,
        Lights: sheet([1, 8, 20, 3], [2, 17, 25, 4]),
        'Single-Unit Trucks': sheet([0, 2, 0, 0], [0, 3, 5, 0]),
        'Bicycles on Road': sheet([1, 1, 1, 1], [0, 0, 0, 0]),
        'Total Volume Class Breakdown': [
          ...sheet([2, 11, 21, 4], [2, 20, 30, 4]),
          ['Grand Total', 4, 31, 51, 8],
          ['Lights', 3, 25, 45, 7],
        ],
        'AM Peak Class Breakdown': sheet([2, 11, 21, 4]),
      }),
    );
    expect(summaryOf(count)).toEqual({
      total: 90,
      movements: MOVEMENTS,
      peakHour: { start: '2023-03-14T07:30', total: 90 },
    });
    expect(count).toMatchObject({ siteId: 'Elm at Mill', intervalS: 900 });
  });

  it('takes heavy vehicles as part of a total', async () => {
    const { bins } = await read(
      workbookOf({ 'All Vehicles': sheet([3, 30, 50, 7]), Heavy: sheet([1, 0, 0, 0]) }),
    );
    expect([bins[0].total, [...bins[0].vehicles.values()][0]]).toEqual([90, { car: 2, truck: 1 }]);
  });

  it('takes sheets with other names as sites', async () => {
    const bytes = workbookOf({ Elm: sheet([3, 30, 50, 7]), Oak: sheet([1, 1, 1, 1]) });
    await expect(read(bytes)).rejects.toThrow('holds 2 sites');
    expect(await movementsIn(bytes, { site: 'elm' })).toEqual(MOVEMENTS);
  });

  it('names the sheet, row and column of a broken formula', async () => {
    const rows = [...sheet(), ['7:00', { xml: '<c r="B4" t="e"><v>#REF!</v></c>' }, 1, 1, 1]];
    await expect(read(workbookOf({ Lights: rows }))).rejects.toThrow(
      'sheet "Lights", row 4: column 2 (Northbound Left): "#REF!"',
    );
  });
});

describe('shared columns', () => {
  it('are split evenly, in whole vehicles', async () => {
    expect(await movementsIn(['NORTH,EAST', 'L,T,TR,Total,LT,R,Total', '7:00,1,10,5,16,8,2,10'])).toEqual({
      NB: { L: 1, T: 13, R: 2 },
      EB: { L: 4, T: 4, R: 2 },
    });
  });

  it('do not include LT beside RT', async () => {
    expect(await movementsIn(['Time,NB LT,NB TH,NB RT', '7:00,1,2,3'])).toEqual({ NB: { L: 1, T: 2, R: 3 } });
  });
});

it('reads "north" as the arm when told to', async () => {
  const lines = LAYOUTS['listed approaches over turns, with no heading for the time'];
  expect(await movementsIn(lines, { directions: 'arm' })).toEqual({ SB: MOVEMENTS.NB, WB: MOVEMENTS.EB });
});

import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readCount, type ReadOptions } from '../../../services/import/counts/count.js';
import { summaryOf } from '../../../services/import/counts/report.js';
import { chooseWindow, spanOf, type WindowOptions } from '../../../services/import/counts/window.js';
import { fileOf } from '../../scenario/fixtures.js';

const read = (lines: string[], options?: ReadOptions) => readCount(fileOf(lines), options);
const summarise = async (lines: string[], options?: ReadOptions) => summaryOf(await read(lines, options));
const timed = (...rows: string[]) => ['Time,NBT,EBT', ...rows];

describe('a file of several sites', () => {
  const lines = [
    'count_id,location_id,location,time,NBT,EBT',
    '70,12,Elm / Mill,2023-03-14 07:00,1,1',
    '71,12,Elm / Mill,2023-05-16 07:00,2,2',
    '72,3,Oak / Mill,2023-03-14 07:00,10,bad',
    'Total,27,,,13,3',
  ];

  it('lists them', async () => {
    await expect(read(lines)).rejects.toThrow(
      'holds 2 sites; choose one with --site ID:\n  3  Oak / Mill\n  12  Elm / Mill',
    );
    await expect(read(lines, { site: '9' })).rejects.toThrow('has no site "9"');
    await expect(read(lines, { site: 'mill' })).rejects.toThrow('fits 2 sites');
  });

  it.each([
    ['12', 6],
    ['elm', 6],
    ['71', 4],
  ])('gives --site %s its own rows', async (site, total) => {
    expect((await summarise(lines, { site })).total).toBe(total);
  });

  it('never drops a row for its bad count', async () => {
    await expect(read(['site,time,NBT,EBT', 'a,7:00,1,1', 'a,7:15,?,?'])).rejects.toThrow('line 3');
  });
});

describe('a doubtful row', () => {
  it.each([
    ['7:15,lots,1', 'line 3: column 2 (NBT): "lots" is not a count'],
    ['7:15,-4,1', 'line 3: column 2 (NBT): "-4" is not a count'],
    ['7:15,1.234,1', 'line 3: column 2 (NBT): "1.234" could mean 1234 or 1.234'],
    ['7:75,1,1', 'line 3: cannot read the time "7:75"'],
    [',1,1', 'line 3: has counts but no time'],
    ['7:00,2,1', 'line 3 counts "NBT" for the same interval as line 2'],
    ['7:15,1,5,1', 'line 3: has more cells than the header'],
  ])('%s is refused by its line', async (row, message) => {
    await expect(read(timed('7:00,1,1', row))).rejects.toThrow(message);
  });

  it('with an empty cell, or given twice, is read with a note', async () => {
    const count = await read(timed('7:00,1,1', '7:15,,"1,200"', '7:00,1,1'));
    expect(summaryOf(count).total).toBe(1202);
    expect(count.notes).toEqual([
      expect.stringContaining('Counted them once'),
      expect.stringContaining('line 3'),
    ]);
  });

  it('is added up in the hour when the clocks go back', async () => {
    expect((await summarise(timed('2023-11-05 01:00,1,1', '2023-11-05 01:00,1,2'))).total).toBe(5);
  });
});

describe('a doubtful header', () => {
  it.each([
    [['a,b', '1,2'], 'holds no turning counts'],
    [['Time,Left,Thru', '7:00,1,2'], 'line 1: no row above these turns names their approaches'],
    [[',NB,,,', 'Time,Left,Thru,Left,Thru', '7:00,1,2,3,4'], 'line 2: columns 2 and 4 both count "NB Left"'],
    [[',NB,,Elm Road,', 'Time,Left,Thru,Left,Thru', '7:00,1,2,3,4'], 'line 2: column 4 is under "Elm Road"'],
    [['Bicycles', 'Time,NBT,EBT', '7:00,1,2'], 'has no counts of motor vehicles, only of Bicycles'],
    [timed(), 'has a header but no counts'],
  ])('is refused with its cause: %#', async (lines, message) => {
    await expect(read(lines)).rejects.toThrow(message);
  });
});

describe('dates and times', () => {
  const start = async (lines: string[], options?: ReadOptions) =>
    (await summarise(lines, options)).peakHour?.start;

  it('take day or month first from the other dates, or say what was assumed', async () => {
    expect(await start(timed('01/02/2023 7:00,9,9', '13/02/2023 7:00,1,1'))).toBe('2023-02-01T07:00');
    expect(await start(timed('01/02/2023 7:00,9,9', '02/02/2023 7:00,1,1'))).toBe('2023-02-01T07:00');
    expect(await start(timed('01/02/2023 7:00,9,9'), { dateOrder: 'dmy' })).toBe('2023-02-01T07:00');
    expect((await read(timed('01/02/2023 7:00,9,9'))).notes[0]).toContain(
      'Took line 2 as 2023-01-02; --date-order dmy',
    );
  });

  it('run on past midnight, and past noon on a 12-hour clock', async () => {
    for (const [first, next] of [
      ['23:30', '0:00'],
      ['12:30', '1:00'],
    ]) {
      expect((await summarise(timed(`${first},1,1`, `${next},2,2`))).peakHour).toEqual({
        start: first,
        total: 6,
      });
    }
  });

  it('join a date column that shows midnight to a time column that shows a first-day date', async () => {
    for (const time of ['0715', '1899-12-30 07:15:00']) {
      expect(await start(['DATE,TIME,NBT,EBT', `2023-03-14 00:00:00,${time},1,1`])).toBe('2023-03-14T07:15');
    }
  });

  it('may be bare hours, or mark the ends of intervals', async () => {
    expect(await start(timed('7,1,1', '8,5,5', '9,2,2'))).toBe('08:00');
    expect(await start(['End time,NBT,EBT', '7:15,1,1', '7:30,1,1'])).toBe('07:00');
  });
});

describe('the window', () => {
  const day = (date: string, counts: number[]) =>
    counts.map((count, i) => `${date} ${7 + Math.floor(i / 2)}:${i % 2 ? 30 : '00'},${count},0`);
  const lines = timed(...day('2023-03-14', [10, 40, 50, 20]), ...day('2023-03-15', [44, 44, 2, 2]));
  const choose = async (options: WindowOptions) => {
    const window = chooseWindow(await read(lines), options);
    return `${spanOf(window, true)}: ${window.total}`;
  };

  it.each([
    [{}, '2023-03-14 07:30 to 08:30: 90'],
    [{ from: '7:00' }, '2023-03-15 07:00 to 08:00: 88'],
    [{ to: '9' }, '2023-03-14 08:00 to 09:00: 70'],
    [{ from: '2023-03-14 07:15', to: '08:00' }, '2023-03-14 07:15 to 08:00: 45'],
    [{ from: '2023-03-15' }, '2023-03-15 07:00 to 09:00: 92'],
    [{ all: true }, '2023-03-14 07:00 to 2023-03-15 09:00: 212'],
  ])('for %j is %s', async (options, expected) => {
    expect(await choose(options)).toBe(expected);
  });

  it('is refused where nothing was counted, or where it is unclear', async () => {
    await expect(choose({ from: '16:00' })).rejects.toThrow('the count runs from 2023-03-14 07:00');
    await expect(choose({ from: '03/04/2023' })).rejects.toThrow('--from "03/04/2023" must be like');
  });
});

describe('a time in several columns', () => {
  const volumes = (heading: string, times: string[]) => [
    `${heading},Direction,Movement,Volume`,
    ...times.flatMap((time) => [`${time},NB,Thru,10`, `${time},EB,Left,5`]),
  ];

  it.each([
    ['Date,Hour,Minute', ['2024-05-14,15,45', '2024-05-14,16.0,0.0', '2024-05-14,16,15']],
    ['Yr,M,D,HH,MM', ['2024,5,14,15,45', '2024,5,14,16,00', '2024,5,14,16,15']],
    ['Count Date,Hour', ['2024-05-14 15:45,15', '2024-05-14 16:00,16', '2024-05-14 16:15,16']],
    ['Date,Time', ['2024-05-14,3:45 (PM)', '2024-05-14,16:00*', '2024-05-14,16:15 [estimated]']],
  ])('is read from %s', async (heading, times) => {
    const { bins, intervalS, period } = await read(volumes(heading, times));
    const firstS = Date.UTC(2024, 4, 14, 15, 45) / 1000;
    expect({ intervalS, period }).toEqual({ intervalS: 900, period: '' });
    expect(bins.map(({ startS, total }) => [startS - firstS, total])).toEqual([
      [0, 15],
      [900, 15],
      [1800, 15],
    ]);
  });

  it('does not take the time of an upload for that of the count', async () => {
    const { intervalS, bins } = await read(volumes('Hour,Uploaded', ['7,13:47', '8,13:47']));
    expect([intervalS, bins[0].startS]).toEqual([3600, 7 * 3600]);
  });

  it('still leaves out a marked row that is a sum', async () => {
    expect((await summarise(timed('7:00,1,1', '7:15,1,1', '7:00 (total),2,2'))).total).toBe(4);
  });
});

it.each([
  ['hour-and-minute', 240, 4],
  ['toronto-long', 1888, 5],
  ['partial-interval', 2067, 5],
])('reads all of %s.csv', async (name, total, intervals) => {
  const count = await readCount(join(import.meta.dirname, `../files/${name}.csv`));
  expect([summaryOf(count).total, count.bins.length]).toEqual([total, intervals]);
});

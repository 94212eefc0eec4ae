import { describe, expect, it } from 'vitest';
import { parseNumber } from '../../../services/scenario/files/numbers.js';
import { DAY_S, formatMoment, parseMoment } from '../../../services/scenario/files/times.js';

describe('a number', () => {
  it.each([
    '1234.5',
    '1234,5',
    '1,234.5',
    '1.234,5',
    '1 234,5',
    '1\u202f234,5',
    "1'234.5",
    '1.2345E+03',
    '１２３４.５',
  ])('may be written %s', (text) => expect(parseNumber(text, undefined)).toBe(1234.5));

  it("follows its file's decimal mark where it could go either way", () => {
    expect([parseNumber('1.234', '.'), parseNumber('1.234', ',')]).toEqual([1.234, 1234]);
    expect(() => parseNumber('1.234', undefined)).toThrow('could mean 1234 or 1.234');
  });

  it.each(['', 'NaN', 'Infinity', '0x10', '1e999', '1,2,3', '12 cars'])('is not "%s"', (text) => {
    expect(parseNumber(text, '.')).toBeUndefined();
  });
});

describe('a moment', () => {
  it.each([
    '2024-06-19T16:15:00',
    '2024-06-19T16:15:00.000Z',
    '2024-06-19 16:15:00-04:00',
    '2024/6/19 16:14:59.870',
    '6/19/2024 4:15 PM',
    '6/19/24 4:15:00 p.m. EDT',
    '19/06/2024 16:15',
    '19.06.2024 16.15',
    '19-Jun-24 16h15',
    'Wednesday, June 19th, 2024 at 4:15pm',
    '20240619 1615',
    '45462.677083',
  ])('may be written %s', (text) => {
    const { date, timeS = NaN } = parseMoment(text) ?? {};
    expect(formatMoment((date?.mdy ?? date?.dmy ?? NaN) * DAY_S + timeS, true)).toBe('2024-06-19T16:15');
  });

  it.each(['0015', '15', '15.0', '0:15', '12:15 AM', '00:15:00', '0.010417', '00:15-00:30', '0015 to 0030'])(
    'reads %s as a quarter past midnight',
    (text) => expect(parseMoment(text)?.timeS).toBe(900),
  );

  it('lets one PM serve both ends of a range', () => {
    expect(parseMoment('4:00 - 4:15 PM')).toEqual({ timeS: 57_600, endS: 58_500 });
  });

  it.each(['', 'Total', '7:75', '25:00', '2024-02-30', '13/13/2024', '15 minutes'])('is not "%s"', (text) => {
    expect(parseMoment(text)).toBeUndefined();
  });
});

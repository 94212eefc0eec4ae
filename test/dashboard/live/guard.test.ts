import { describe, expect, it } from 'vitest';
import { refusalOf } from '../../../services/dashboard/live/guard.js';

describe('the guard on requests', () => {
  it.each([
    { host: '127.0.0.1:8080' },
    { host: 'LOCALHOST:9000', origin: 'http://localhost:9000' },
    { host: '[::1]:8080', origin: 'http://[::1]:8080', 'sec-fetch-site': 'same-origin' },
    { host: 'bench.test', origin: 'https://bench.test' },
    { host: '[fd00::7]:8080' },
    {
      host: 'localhost',
      'sec-fetch-site': 'cross-site',
      'sec-fetch-mode': 'navigate',
      'sec-fetch-dest': 'document',
    },
  ])('admits %j', (headers) => {
    expect(refusalOf(headers, ['Bench.test', 'fd00::7'])).toBeUndefined();
  });

  it.each([
    {},
    { host: 'other.test:8080' },
    { host: 'localhost.other.test' },
    { host: '127.0.0.1.other.test' },
  ])('refuses the host name of %j', (headers) => expect(refusalOf(headers, [])).toMatch(/host name/));

  it.each([
    { origin: 'http://other.test' },
    { origin: 'http://127.0.0.1:3000' },
    { origin: 'null' },
    { 'sec-fetch-site': 'cross-site', 'sec-fetch-mode': 'no-cors' },
    { 'sec-fetch-site': 'same-site', 'sec-fetch-mode': 'navigate', 'sec-fetch-dest': 'iframe' },
  ])('refuses the origin of %j', (headers) => {
    expect(refusalOf({ host: '127.0.0.1:8080', ...headers }, [])).toMatch(/another origin/);
  });
});

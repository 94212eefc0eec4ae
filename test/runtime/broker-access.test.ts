import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { brokerFromOptions } from '../../services/cli/broker-options.js';
import { brokerName, checkedAccess } from '../../services/runtime/broker-access.js';
import { Processes } from '../support/processes.js';

describe('broker credentials', () => {
  it.each(['http://ann:secret@host', 'ann:secret@host', 'mqtt://ann:12/secret@host', 'mqtt://ann:secret@'])(
    'stay out of the error for %s',
    (url) => {
      expect(() => checkedAccess({ url })).toThrow(/must be a URL/);
      expect(() => checkedAccess({ url })).not.toThrow(/secret/);
    },
  );

  it("stay out of the broker's name, as does a token in its path", () => {
    const access = checkedAccess({ url: 'wss://ann:secret@host:8084/mqtt?token=secret' });
    expect(access).toMatchObject({ username: 'ann', password: 'secret' });
    expect(brokerName(access)).toBe('wss://host:8084');
  });

  it.each([
    ['plain', Buffer.from('pass wörd')],
    ['CRLF and a byte-order mark', Buffer.from('\ufeffpass wörd\r\n')],
    ['UTF-16', Buffer.from('\ufeffpass wörd\r\n', 'utf16le')],
  ])('are read from a file saved as %s', (_, bytes) => {
    const passwordFile = join(new Processes(onTestFinished).tempDir(), 'password');
    writeFileSync(passwordFile, bytes);
    const options = { broker: 'mqtt://host', junction: 'main', username: 'ann', passwordFile };
    expect(brokerFromOptions(options).broker.password).toBe('pass wörd');
  });
});

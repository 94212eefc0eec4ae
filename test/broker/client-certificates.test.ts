import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { checkedAccess, type BrokerAccess } from '../../services/runtime/broker-access.js';
import { Link } from '../../services/runtime/link.js';
import {
  loginOf,
  makeCertificate,
  makeSecrets,
  MOSQUITTO,
  OPENSSL,
  startMosquitto,
} from '../support/brokers.js';
import { Processes } from '../support/processes.js';
import { describeWith } from '../support/requires.js';

const pem = (paths: { cert: string; key: string }) => ({
  cert: readFileSync(paths.cert, 'utf8'),
  key: readFileSync(paths.key, 'utf8'),
});

function certificates() {
  const processes = new Processes(onTestFinished);
  const [server, client, stranger] = [0, 1, 2].map(() => makeCertificate(processes.tempDir()));
  return { processes, server, client, stranger, ca: pem(server).cert };
}

/** A certificate for 127.0.0.1 that `signer` has signed, and that may sign others. */
function signedBy(signer: { cert: string; key: string }, name: string, folder: string) {
  const [cert, key] = [join(folder, `${name}.pem`), join(folder, `${name}.key`)];
  const request = `req -x509 -newkey ed25519 -nodes -subj /CN=${name} -addext subjectAltName=IP:127.0.0.1`;
  const files = ['-CA', signer.cert, '-CAkey', signer.key, '-out', cert, '-keyout', key];
  execFileSync(OPENSSL!, [...request.split(' '), ...files], { stdio: 'pipe' });
  return { cert, key };
}

/** What the link has to say of its first attempt. */
function attempt(broker: BrokerAccess) {
  return new Promise<string>((resolve) => {
    const link = new Link({
      broker,
      name: 'test',
      onMessage() {},
      onConnect: () => resolve('in'),
      onDisconnect: resolve,
    });
    onTestFinished(() => link.stop());
    link.start();
  });
}

describeWith('OpenSSL', OPENSSL, 'client certificates', () => {
  it('the embedded broker admits only those that its CA has signed, on both ports', async () => {
    const { processes, server, client, stranger, ca } = certificates();
    const tls = ['--tls-cert', server.cert, '--tls-key', server.key, '--tls-client-ca', client.cert];
    const broker = processes.start(['broker', '--port=0', '--ws-port=0', ...tls]);
    const [, mqtts, wss] = await broker.waitFor(/(mqtts:\S+)\n(wss:\S+)\n/);
    for (const url of [mqtts, wss]) {
      expect(await attempt({ url, ca, ...pem(stranger) })).toMatch(
        /does not accept this client's certificate/,
      );
      expect(await attempt({ url, ca })).toMatch(/needs a client certificate: give --cert-file/);
      expect(await attempt({ url, ca, ...pem(client) })).toBe('in');
    }
    await broker.waitFor(/its certificate is not trusted/);

    const flags = ['--ca-file', server.cert, '--cert-file', client.cert, '--key-file', client.key];
    await processes.start(['manager', '--broker', mqtts, ...flags]).waitFor(/"connected"/);
  });

  it('an intermediate authority serves without its root, at both ends, and vouches only for its own', async () => {
    const processes = new Processes(onTestFinished);
    const folder = processes.tempDir();
    const root = makeCertificate(folder);
    const authority = signedBy(root, 'authority', folder);
    const [server, client] = ['server', 'client'].map((name) => signedBy(authority, name, folder));
    const cousin = signedBy(root, 'cousin', folder);
    const tls = ['--tls-cert', server.cert, '--tls-key', server.key, '--tls-client-ca', authority.cert];
    const broker = processes.start(['broker', '--port=0', '--ws-port=0', ...tls]);
    const [, mqtts, wss] = await broker.waitFor(/(mqtts:\S+)\n(wss:\S+)\n/);
    const ca = pem(authority).cert;
    for (const url of [mqtts, wss]) {
      expect(await attempt({ url, ca, ...pem(client) })).toBe('in');
      expect(await attempt({ url, ca, ...pem(cousin) })).toMatch(/^the broker .* this client's certificate/);
      expect(await attempt({ url, ca: pem(cousin).cert, ...pem(client) })).toMatch(/is not trusted/);
    }
  });

  it('a bad pair is refused before any connection, and the key is not repeated', () => {
    const { client, stranger } = certificates();
    const url = 'mqtts://127.0.0.1:1';
    const { cert, key } = pem(client);
    expect(() => checkedAccess({ url, cert })).toThrow(/given together/);
    expect(() => checkedAccess({ url, cert, key: pem(stranger).key })).toThrow(/^[^-]*not a PEM pair[^-]*$/);
    expect(() => checkedAccess({ url, cert, key: '-----BEGIN ENCRYPTED PRIVATE KEY-----' })).toThrow(
      /passphrase/,
    );
    expect(() => checkedAccess({ url: 'mqtt://127.0.0.1:1', cert, key })).toThrow(/mqtts or wss/);
  });
});

describeWith('Mosquitto and OpenSSL', MOSQUITTO && OPENSSL, 'client certificates on Mosquitto', () => {
  it('are shown, and a refusal is explained', async () => {
    const { processes, server, client, stranger, ca } = certificates();
    const secrets = await makeSecrets(processes.tempDir());
    const settings = `certfile ${server.cert}\nkeyfile ${server.key}\ncafile ${client.cert}\nrequire_certificate true`;
    const mosquitto = await startMosquitto(secrets, settings);
    onTestFinished(mosquitto.stop);
    const access = { url: mosquitto.url.replace('mqtt', 'mqtts'), ca, ...(await loginOf(secrets, 'viewer')) };
    expect(await attempt({ ...access, ...pem(client) })).toBe('in');
    expect(await attempt({ ...access, ...pem(stranger) })).toMatch(
      /does not accept this client's certificate/,
    );
    expect(await attempt(access)).toMatch(/needs a client certificate/);
  });
});

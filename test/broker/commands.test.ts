import { chmodSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { connect, makeCertificate, OPENSSL } from '../support/brokers.js';
import { freePort, Processes, runPaim } from '../support/processes.js';
import { describeWith } from '../support/requires.js';

describe.concurrent('paim broker', () => {
  it('listens on loopback, names a busy port, and stops cleanly', async ({ onTestFinished }) => {
    const broker = new Processes(onTestFinished).start(['broker', '--port', '0']);
    const [, port] = await broker.waitFor(/^mqtt:\/\/127\.0\.0\.1:(\d+)\n/);
    const second = await runPaim(['broker', '--port', '0', '--ws-port', port]);
    expect(second).toMatchObject({ code: 1, stderr: expect.stringMatching(/already in use.*--ws-port/) });
    expect((await broker.stop()).code).toBe(0);
  });

  it('refuses to listen beyond loopback without accounts', async () => {
    // An empty variable counts as not set.
    const env = { PAIM_ALLOW_ANONYMOUS: 'false', PAIM_WS_PORT: '', PAIM_LOG_LEVEL: '' };
    const outcome = await runPaim(['broker', '--host', '0.0.0.0', '--port', '0'], { env });
    expect(outcome).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining('--allow-anonymous'),
    });
  });

  it('refuses a folder with no accounts', async ({ onTestFinished }) => {
    const outcome = await runPaim(['broker', '--secrets', new Processes(onTestFinished).tempDir()]);
    expect(outcome).toMatchObject({ code: 2, stderr: expect.stringContaining('paim secrets init') });
  });

  it('follows its accounts without a restart, and logs no password', async ({ onTestFinished }) => {
    const processes = new Processes(onTestFinished);
    const env = { PAIM_SECRETS: processes.tempDir(), PAIM_HTTP_PORT: String(await freePort()) };
    await runPaim(['secrets', 'init'], { env });
    const broker = processes.start(['broker', '--port', '0'], { env });
    const [url] = await broker.waitFor(/mqtt:\S+/);

    const password = (await runPaim(['secrets', 'add', 'CAR-7'], { env })).stdout.trim();
    await expect(connect(url, { username: password, password })).rejects.toThrow('Bad username');
    await (await connect(url, { username: 'CAR-7', password })).endAsync();
    await runPaim(['secrets', 'remove', 'CAR-7'], { env });
    await expect(connect(url, { username: 'CAR-7', password })).rejects.toThrow('Bad username');

    const metrics = await (await fetch(`http://127.0.0.1:${env.PAIM_HTTP_PORT}/metrics`)).text();
    expect(metrics).toContain('paim_broker_refusals_total{kind="login"} 2');
    const { stderr } = await broker.stop();
    expect(stderr).toContain('refused a login');
    expect(stderr).not.toContain(password);
  });
});

describe.concurrent('paim secrets', () => {
  it('makes private passwords once, and keeps them', async ({ onTestFinished }) => {
    const cwd = new Processes(onTestFinished).tempDir();
    const path = join(cwd, 'secrets/operator/operator');
    const first = await runPaim(['secrets', 'init'], { cwd });
    const password = readFileSync(path, 'utf8');
    expect(statSync(path).mode & 0o077).toBe(0);
    expect(first.stdout + first.stderr).not.toContain(password.trim());
    await runPaim(['secrets', 'init'], { cwd });
    expect((await runPaim(['secrets', 'show', 'operator'], { cwd })).stdout).toBe(password);
    expect((await runPaim(['secrets', 'add', 'operator'], { cwd })).stderr).toContain(
      'has the role operator',
    );
  });

  it('keeps what lets Mosquitto read its files', async ({ onTestFinished }) => {
    const cwd = new Processes(onTestFinished).tempDir();
    await runPaim(['secrets', 'init'], { cwd });
    const paths = ['passwd', 'acl'].map((name) => join(cwd, 'secrets/mosquitto', name));
    for (const path of paths) chmodSync(path, 0o640);
    const identities = () => paths.map((path) => statSync(path)).map(({ ino, mode }) => [ino, mode]);
    const before = identities();
    await runPaim(['secrets', 'add', 'CAR-1'], { cwd });
    expect(identities()).toEqual(before);
    for (const path of paths) expect(readFileSync(path, 'utf8')).toContain('CAR-1');
  });

  it.for(['../manager/x', 'a+', 'a:b'])('refuses the name %s', async (name, { onTestFinished }) => {
    const outcome = await runPaim(['secrets', 'add', name], { cwd: new Processes(onTestFinished).tempDir() });
    expect(outcome).toMatchObject({ code: 2, stderr: expect.stringContaining('cannot name an account') });
  });
});

describeWith('OpenSSL', OPENSSL, 'paim broker under TLS', () => {
  it('joins mqtts and wss clients, and turns a plain one away', async ({ onTestFinished }) => {
    const processes = new Processes(onTestFinished);
    const { cert, key } = makeCertificate(processes.tempDir());
    const broker = processes.start([
      'broker',
      '--port=0',
      '--ws-port=0',
      '--tls-cert',
      cert,
      '--tls-key',
      key,
    ]);
    const [, mqtts, wss] = await broker.waitFor(/(mqtts:\S+)\n(wss:\S+)\n/);
    await expect(connect(mqtts.replace('mqtts', 'mqtt'))).rejects.toThrow();
    const ca = readFileSync(cert);
    const [reader, writer] = [await connect(mqtts, { ca }), await connect(wss, { ca })];
    await reader.subscribeAsync('t');
    writer.publish('t', 'hello');
    await reader.hears('hello');
    expect((await broker.stop()).code).toBe(0);

    writeFileSync(key, 'not a key');
    const outcome = await runPaim(['broker', '--tls-cert', cert, '--tls-key', key]);
    expect(outcome).toMatchObject({ code: 2, stderr: expect.stringContaining(key) });
  });
});

/** Brokers with accounts, and bare MQTT clients to try them with. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import mqtt, { type IClientOptions } from 'mqtt';
import { writeMosquittoFiles } from '../../services/broker/live/mosquitto.js';
import { Secrets } from '../../services/broker/live/secrets.js';
import { freePort, until } from './processes.js';
import { findProgram } from './requires.js';

export const MOSQUITTO = findProgram('mosquitto');
export const OPENSSL = findProgram('openssl');

export const ACCOUNTS = [
  { role: 'vehicle', name: 'CAR.1' },
  { role: 'fleet', name: 'fleet' },
  { role: 'manager', name: 'manager' },
  { role: 'operator', name: 'operator' },
  { role: 'viewer', name: 'viewer' },
  { role: 'roadside', name: 'roadside' },
] as const;

/** Fills a folder with one account of each role. */
export async function makeSecrets(folder: string) {
  const secrets = new Secrets(folder);
  for (const account of ACCOUNTS) await secrets.add(account);
  await writeMosquittoFiles(secrets);
  return secrets;
}

export async function loginOf(secrets: Secrets, username: string) {
  return { username, password: secrets.password(await secrets.require(username)) };
}

/** The variables that log a `paim` process in. */
export async function envOf(secrets: Secrets, name: string) {
  return { PAIM_USERNAME: name, PAIM_PASSWORD_FILE: secrets.pathOf(await secrets.require(name)) };
}

/** A client that records the topics it hears. It never reconnects, so a dropped connection shows. */
export async function connect(url: string, options: IClientOptions = {}) {
  const client = await mqtt.connectAsync(url, { reconnectPeriod: 0, ...options }, false);
  const heard: { topic: string; text: string }[] = [];
  client
    .on('error', () => {})
    .on('message', (topic, payload) => heard.push({ topic, text: String(payload) }));
  const hears = (text: string) => until(`"${text}"`, () => heard.some((message) => message.text === text));
  return Object.assign(client, { heard, hears });
}

/** This machine's Mosquitto under the project's configuration, on a free loopback port. */
export async function startMosquitto(secrets: Secrets, settings = '') {
  const port = await freePort();
  const config = readFileSync('deploy/mosquitto.conf', 'utf8')
    .replaceAll('/secrets/', `${secrets.folder}/`)
    .replace('listener 1883', `user ${userInfo().username}\nlistener ${port} 127.0.0.1\n${settings}`);
  const path = join(secrets.folder, 'mosquitto.conf');
  writeFileSync(path, config);
  const child = spawn(MOSQUITTO!, ['-c', path], { stdio: ['ignore', 'ignore', 'pipe'] });
  const closed = once(child, 'close');
  let log = '';
  child.stderr.on('data', (text) => (log += text));
  await until('Mosquitto', () => {
    if (child.exitCode !== null) throw new Error(log);
    return / running/.test(log);
  });
  return { url: `mqtt://127.0.0.1:${port}`, stop: async () => void (child.kill() && (await closed)) };
}

/** A self-signed certificate for 127.0.0.1. */
export function makeCertificate(folder: string) {
  const [cert, key] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const request =
    'req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=paim -addext subjectAltName=IP:127.0.0.1';
  execFileSync(OPENSSL!, [...request.split(' '), '-out', cert, '-keyout', key], { stdio: 'pipe' });
  return { cert, key };
}

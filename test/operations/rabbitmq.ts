/** A RabbitMQ of the test's own, with every port a free one on loopback and every file in one folder. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from '../support/brokers.js';
import { freePort, until } from '../support/processes.js';
import { findProgram } from '../support/requires.js';

/** Debian's wrapper on the PATH would switch to the system's user and folders. */
const SERVER = '/usr/lib/rabbitmq/bin/rabbitmq-server';
const EPMD = findProgram('epmd');
export const HAS_RABBITMQ = existsSync(SERVER) && EPMD !== undefined;

export async function startRabbitMq(folder: string) {
  const [mqttPort, epmdPort, distributionPort] = [await freePort(), await freePort(), await freePort()];
  const file = (name: string, text: string) => (writeFileSync(join(folder, name), text), join(folder, name));
  const env = {
    PATH: process.env.PATH,
    LANG: 'C.UTF-8',
    HOME: folder,
    ERL_EPMD_ADDRESS: '127.0.0.1',
    ERL_EPMD_PORT: String(epmdPort),
    RABBITMQ_NODENAME: 'paim@localhost',
    RABBITMQ_DIST_PORT: String(distributionPort),
    RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS:
      '-start_epmd false -kernel inet_dist_use_interface {127,0,0,1} +sbwt none',
    RABBITMQ_CONF_ENV_FILE: file('env.conf', ''),
    RABBITMQ_CONFIG_FILE: file(
      'rabbitmq.conf',
      `listeners.tcp = none\nmqtt.listeners.tcp.1 = 127.0.0.1:${mqttPort}\n`,
    ),
    RABBITMQ_ENABLED_PLUGINS_FILE: file('plugins', '[rabbitmq_mqtt].\n'),
    RABBITMQ_MNESIA_BASE: join(folder, 'data'),
    RABBITMQ_LOG_BASE: join(folder, 'log'),
  };
  let log = '';
  // Each in a process group of its own, since the server is a script that starts others.
  const children = [EPMD!, SERVER].map((program) => {
    const child = spawn(program, { env, cwd: folder, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (log += text));
    return { child, exited: once(child, 'exit') };
  });
  const stop = async () => {
    for (const { child } of children) if (child.exitCode === null) process.kill(-child.pid!, 'SIGKILL');
    await Promise.all(children.map(({ exited }) => exited));
  };
  const url = `mqtt://127.0.0.1:${mqttPort}`;
  try {
    await until('RabbitMQ', () => {
      if (children.some(({ child }) => child.exitCode !== null)) throw new Error(log);
      return /completed with/.test(log);
    });
    await (await connect(url)).endAsync();
  } catch (error) {
    await stop();
    throw error;
  }
  return { url, stop };
}

/** What a built checkout offers to programs outside it, found by running it. Each list has one promise to a line. */
import { execFile, spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { WebSocket } from 'ws';
import { userEnvironment } from '../support/commands.js';
import { freePort, get, until } from '../support/processes.js';

const SITE = { version: 1, junction: { approachM: 100, exitM: 40 }, demand: { durationS: 10 } };
const COUNTS =
  'DATE,TIME,INTID,NBL,NBT,NBR,SBL,SBT,SBR,EBL,EBT,EBR,WBL,WBT,WBR\n1/5/2026,0700,1,1,2,3,4,5,6,7,8,9,1,2,3\n';
const PROBES = [
  '/healthz',
  '/readyz',
  '/metrics',
  '/',
  '/api/session',
  '/api/exchange',
  '/api/chunk?index=0',
];

/** Preloaded into `paim`, this prints every command's flags in place of running one. */
const PRINT_FLAGS = `
import { createRequire } from 'node:module';
const { Command } = createRequire(process.argv[1])('commander');
const linesOf = (command, name) => [
  name,
  ...command.registeredArguments.map((_, i) => name + ' argument ' + (i + 1)),
  ...command.options.flatMap(({ long, short, envVar, required }) =>
    [long, short, envVar && '$' + envVar].filter(Boolean).map((flag) => name + ' ' + flag + (required ? ' VALUE' : '')),
  ),
  ...command.commands.flatMap((child) => linesOf(child, name + ' ' + child.name())),
];
Command.prototype.parseAsync = async function () { console.log(linesOf(this, 'paim').join('\\n')); };`;

/** The path and kind of every value in a piece of JSON. */
function fieldsOf(path: string, value: unknown): string[] {
  if (Array.isArray(value)) return [`${path}: list`, ...value.flatMap((item) => fieldsOf(`${path}[]`, item))];
  if (value === null || typeof value !== 'object')
    return [`${path}: ${value === null ? 'null' : typeof value}`];
  return Object.entries(value).flatMap(([key, field]) => fieldsOf(`${path}.${key}`, field));
}

/** With their places, since scripts read columns by number too. */
function columnsOf(folder: string, name: string) {
  const [header] = readFileSync(join(folder, name), 'utf8').split('\n', 1);
  return header.split(',').map((column, i) => `${name} column ${i + 1}: ${column}`);
}

async function routesOf(service: string, port: number) {
  const base = `http://127.0.0.1:${port}`;
  await until(`${service} to be ready`, () =>
    get(`${base}/readyz`).then(
      ({ ok }) => ok,
      () => false,
    ),
  );
  const routes: string[] = [];
  let metrics: string[] = [];
  for (const path of PROBES) {
    const answer = await get(base + path);
    const text = await answer.text();
    if (answer.ok) routes.push(`${service} GET ${path}`);
    if (path === '/metrics') metrics = text.match(/(?<=^# TYPE )paim_.*/gm) ?? [];
  }
  const headers = { 'content-type': 'application/json', connection: 'close' };
  const order = await fetch(`${base}/api/control`, {
    method: 'POST',
    headers,
    body: '{"order":{"action":"status"}}',
  });
  if (order.ok) routes.push(`${service} POST /api/control`);
  const socket = new WebSocket(`ws://127.0.0.1:${port}/api/live`);
  if (await once(socket, 'open').catch(() => false)) routes.push(`${service} WebSocket /api/live`);
  socket.terminate();
  return { routes, metrics: metrics.map((metric) => `${service} ${metric}`) };
}

class Build {
  private readonly main: string;
  private readonly children: ChildProcess[] = [];

  constructor(
    private readonly root: string,
    private readonly cwd: string,
  ) {
    this.main = join(root, 'dist/services/cli/main.js');
  }

  load(path: string) {
    return import(pathToFileURL(join(this.root, 'dist', path)).href);
  }

  async run(line: string, nodeFlags: string[] = []) {
    const args = [...nodeFlags, this.main, ...line.split(' ')];
    return (await promisify(execFile)(process.execPath, args, { cwd: this.cwd, env: userEnvironment() }))
      .stdout;
  }

  async fields(name: string, line: string) {
    return fieldsOf(name, JSON.parse(await this.run(line)));
  }

  start(line: string) {
    const options = { cwd: this.cwd, env: userEnvironment() };
    const child = spawn(process.execPath, [this.main, ...line.split(' ')], options);
    const output = { text: '', child };
    child.stdout.on('data', (text) => (output.text += text));
    child.stderr.resume();
    this.children.push(child);
    return output;
  }

  async serve(line: string) {
    const port = await freePort();
    const output = this.start(`${line} --http-port ${port}`);
    return { ...(await routesOf(line.split(' ')[0], port)), output };
  }

  stop() {
    for (const child of this.children) child.kill('SIGKILL');
  }
}

async function offline(build: Build, folder: string) {
  const fields = await Promise.all([
    build.fields('simulate', 'simulate site.json --json --trace trace.csv'),
    build.fields('compare', 'compare site.json --policies fcfs --flow 600 --seeds 2 -j 1 -o . --json'),
    build.fields('import counts', 'import counts counts.csv --json'),
  ]);
  const files = ['trace.csv', 'runs.csv', 'summary.csv', 'turns.csv'];
  return [...fields.flat(), ...files.flatMap((name) => columnsOf(folder, name))];
}

async function live(build: Build) {
  const port = await freePort();
  const on = `--broker mqtt://127.0.0.1:${port}`;
  const broker = await build.serve(`broker --port ${port}`);
  const manager = await build.serve(`manager site.json --fresh ${on}`);
  const tail = build.start(`tail --type heartbeat --json ${on}`);
  const [monitor, ...others] = await Promise.all([
    build.serve(`monitor --json --wait 80 ${on}`),
    build.serve(`fleet site.json --flow 60 ${on}`),
    build.serve(`dashboard ${on}`),
  ]);
  const status = await build.fields('status', `status --json ${on}`);
  monitor.output.child.kill('SIGTERM');
  const firstLine = async (name: string, output: { text: string }) => {
    await until(`a line from ${name}`, () => output.text.includes('\n'));
    return fieldsOf(name, JSON.parse(output.text.split('\n')[0]));
  };
  const fields = [
    ...status,
    ...(await firstLine('tail', tail)),
    ...(await firstLine('monitor', monitor.output)),
  ];
  return { served: [broker, manager, monitor, ...others], fields };
}

async function exportsOf(build: Build, root: string) {
  const source = readFileSync(join(root, 'services/index.ts'), 'utf8');
  const lists = [...source.matchAll(/^export (?:type )?\{([^}]*)\}/gm)].flatMap(([, list]) =>
    list.split(','),
  );
  const { VehicleClient } = await build.load('services/index.js');
  const methods = Object.getOwnPropertyNames(VehicleClient.prototype).filter((name) => name !== 'between');
  return [
    ...lists.flatMap((item) => item.match(/\w+(?=\s*$)/) ?? []),
    ...methods.map((name) => `VehicleClient.${name}`),
  ];
}

async function topicsOf(build: Build) {
  const { Topics } = await build.load('protocol/topics.js');
  const topics = new Topics('JUNCTION');
  const makers = Object.getOwnPropertyNames(Topics.prototype).filter((name) => name !== 'constructor');
  const shared = Object.entries(topics).flatMap(([name, topic]) => (name === 'base' ? [] : String(topic)));
  return [
    ...shared.filter((topic) => topic.includes('/')),
    ...makers.map((name) => topics[name]('ID', 'LEADER')),
  ];
}

/** What can be read off a build at once. `folder` is an empty one to work in. */
export async function declaredSurface(root: string, folder: string) {
  const build = new Build(root, folder);
  writeFileSync(join(folder, 'flags.mjs'), PRINT_FLAGS);
  const flags = (await build.run('-', ['--import', './flags.mjs'])).trim().split('\n');
  return { exports: await exportsOf(build, root), flags, topics: await topicsOf(build) };
}

/** What shows only when every service and command has been run. */
export async function runningSurface(root: string, folder: string) {
  const build = new Build(root, folder);
  writeFileSync(join(folder, 'site.json'), JSON.stringify(SITE));
  writeFileSync(join(folder, 'counts.csv'), COUNTS);
  try {
    const fields = await offline(build, folder);
    const running = await live(build);
    const served = [...running.served, await build.serve('replay trace.csv site.json')];
    return {
      routes: served.flatMap(({ routes }) => routes),
      metrics: served.flatMap(({ metrics }) => metrics),
      fields: [...fields, ...running.fields],
    };
  } finally {
    build.stop();
  }
}

/** What the release offered, of the kinds in `today`, and `today` lacks. Additions pass. */
export function lostFrom(today: Record<string, string[]>) {
  const released: Record<string, string[]> = JSON.parse(
    readFileSync('test/promises/released/surface.json', 'utf8'),
  );
  return Object.entries(today).flatMap(([kind, kept]) =>
    released[kind].filter((promise) => !kept.includes(promise)),
  );
}

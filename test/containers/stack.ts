/** A running Compose stack, driven with the commands that the documentation gives. */
import { randomBytes } from 'node:crypto';
import { DockerComposeEnvironment, Wait } from 'testcontainers';
import { run, userEnvironment } from '../support/commands.js';
import { freePort } from '../support/processes.js';
import { COMPOSE } from './docker.js';

export async function startStack(server: string) {
  const [program, ...prefix] = COMPOSE!;
  const project = `paim-test-${randomBytes(4).toString('hex')}`;
  const settings = {
    PAIM_MQTT_SERVER: server,
    // As a line `PAIM_FLOW=` in .env gives it.
    PAIM_FLOW: '',
    PAIM_MQTT_PORT: String(await freePort()),
    PAIM_HTTP_PORT: String(await freePort()),
  };
  const environment = await new DockerComposeEnvironment('.', 'docker-compose.yml')
    .withProjectName(project)
    .withEnvironment(settings)
    .withClientOptions(prefix.length === 0 ? { executable: { standalone: true } } : {})
    .withBuild()
    .withDefaultWaitStrategy(Wait.forHealthCheck())
    .withStartupTimeout(180_000)
    .up();

  const selection = [...prefix, '-p', project, '-f', 'docker-compose.yml'];
  const compose = async (...args: string[]) =>
    (await run(program, [...selection, ...args], { env: userEnvironment(settings) })).stdout.trim();

  return {
    brokerUrl: `mqtt://127.0.0.1:${settings.PAIM_MQTT_PORT}`,
    dashboardUrl: `http://127.0.0.1:${settings.PAIM_HTTP_PORT}/`,
    compose,
    /** `docker compose run --rm`, with no terminal. */
    once: (command: string) => compose('run', '--rm', '-T', ...command.split(' ')),
    /** What `docker inspect` says of every container. */
    async inspect() {
      const ids = (await compose('ps', '-a', '-q')).split(/\s+/);
      return JSON.parse((await run('docker', ['inspect', ...ids])).stdout);
    },
    /** One figure from a service's /metrics. */
    async metric(service: string, name: string) {
      const script = "fetch('http://127.0.0.1:8080/metrics').then((r) => r.text()).then(console.log)";
      const text = await compose('exec', '-T', service, 'node', '-e', script);
      return Number(new RegExp(`^${name}(?:{.*})? (\\S+)`, 'm').exec(text)![1]);
    },
    stop: () => environment.down({ removeVolumes: true }),
  };
}

import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { connect } from '../support/brokers.js';
import { run } from '../support/commands.js';
import { Processes, runPaim, until } from '../support/processes.js';
import { describeWith } from '../support/requires.js';
import { COMPOSE } from './docker.js';
import { startStack } from './stack.js';

const SERVERS = { 'the embedded broker': 'embedded', Mosquitto: 'mosquitto' };
const FLEETS = ['north', 'east', 'south', 'west'].map((arm) => `fleet-${arm}`);

describeWith('Docker with Compose', COMPOSE, 'the choice of Mosquitto', () => {
  const [program, ...prefix] = COMPOSE ?? [];

  it("keeps the user's override file", async ({ onTestFinished }) => {
    const cwd = new Processes(onTestFinished).tempDir();
    for (const name of ['docker-compose.yml', 'deploy']) cpSync(name, join(cwd, name), { recursive: true });
    writeFileSync(join(cwd, '.env'), 'PAIM_MQTT_SERVER=mosquitto\n');
    writeFileSync(join(cwd, 'docker-compose.override.yml'), 'services: { manager: { command: [my-site] } }');
    const { stdout } = await run(program, [...prefix, '-p', 'paim-test', 'config'], { cwd });
    expect(stdout).toMatch(/mosquitto\.conf.*my-site/s);
  });

  it('can be made by naming its file', async () => {
    const files = ['-f', 'docker-compose.yml', '-f', 'docker-compose.mosquitto.yml'];
    expect((await run(program, [...prefix, ...files, 'config'])).stdout).toContain('deploy/mosquitto.conf');
  });
});

for (const [broker, server] of Object.entries(SERVERS)) {
  // One stack serves the whole suite, and its tests run in order.
  describeWith('Docker with Compose', COMPOSE, `the Compose stack on ${broker}`, () => {
    let stack: Awaited<ReturnType<typeof startStack>>;
    beforeAll(async () => void (stack = await startStack(server)));
    afterAll(() => stack?.stop());

    // Each look starts a process in the container, so they are spaced out.
    const untilMetric = (service: string, name: string, least: number) =>
      until(
        `${name} of ${service} to reach ${least}`,
        () => sleep(1000).then(async () => (await stack.metric(service, name)) >= least),
        180_000,
      );

    it('publishes ports on loopback only, and runs nothing as root', async () => {
      const containers = await stack.inspect();
      expect(containers).toHaveLength(10);
      const published = containers.flatMap(({ HostConfig }) =>
        Object.values(HostConfig.PortBindings ?? {}).flat(),
      );
      expect(published.map(({ HostIp }) => HostIp)).toEqual(['127.0.0.1', '127.0.0.1']);
      for (const { Config } of containers) expect(Config.User).toBe('1000:1000');
    });

    it('serves the dashboard at the URL that it prints', async () => {
      expect(await stack.compose('logs', 'dashboard')).toContain(stack.dashboardUrl);
      expect(await (await fetch(stack.dashboardUrl)).text()).toContain('<html');
    });

    it('turns away a stranger, and explains a wrong password', async () => {
      await expect(connect(stack.brokerUrl)).rejects.toThrow(/Bad username|Not authorized/);
      const env = { PAIM_BROKER: stack.brokerUrl, PAIM_USERNAME: 'operator', PAIM_PASSWORD: 'wrong' };
      const outcome = await runPaim(['policy', 'get'], { env });
      expect(outcome).toMatchObject({
        code: 1,
        stderr: expect.stringContaining('wrong user name or password'),
      });
    });

    it("takes every arm's fleet through, with an added vehicle and an outside one under its own account", async () => {
      const password = await stack.once('secrets add CAR-1');
      if (broker === 'Mosquitto') await stack.compose('exec', '-T', 'broker', 'sh', '-c', 'kill -HUP 1');
      const env = { PAIM_BROKER: stack.brokerUrl, PAIM_USERNAME: 'CAR-1', PAIM_PASSWORD: password };
      const [added, outside] = await Promise.all([
        stack.once('vehicle --approach north --turn left'),
        runPaim(['vehicle', '--approach', 'east', '--turn', 'straight'], { env }),
      ]);
      expect(added).toContain('is through');
      expect(outside).toMatchObject({ code: 0, stdout: expect.stringContaining('CAR-1 is through') });
      for (const fleet of FLEETS) await untilMetric(fleet, 'paim_fleet_trips_total', 1);
    });

    it('swaps the policy, and keeps it and the traffic through a restart of the manager', async () => {
      await stack.once('operator policy set fcfs');
      await stack.compose('restart', '--timeout', '0', 'manager');
      // The new manager may take longer to start than one command waits.
      const policy = await until('a manager', () => stack.once('operator policy get').catch(() => ''));
      expect(policy).toBe('fcfs');
      // This one's whole negotiation is with the new manager.
      expect(await stack.once('vehicle --approach west --turn straight')).toContain('is through');
    });

    it('has had no collision, no crash and no password in a log', async () => {
      expect(await stack.metric('monitor', 'paim_trip_delay_seconds_count')).toBeGreaterThan(10);
      expect(await stack.metric('monitor', 'paim_collisions_total')).toBe(0);
      for (const { RestartCount } of await stack.inspect()) expect(RestartCount).toBe(0);
      const logs = await stack.compose('logs');
      const paths = ['fleet', 'manager', 'operator', 'viewer', 'roadside'].map(
        (role) => `/secrets/${role}/${role}`,
      );
      const passwords = (
        await stack.once(`--entrypoint cat secrets ${paths.join(' ')} /secrets/vehicle/CAR-1`)
      ).split(/\r?\n/);
      expect(passwords).toContain(await stack.once('secrets show operator'));
      for (const password of passwords) expect(logs).not.toContain(password);
    });

    it('still restarts a broker that ends, after its accounts have been reloaded', async () => {
      // The shell may be ended with the container.
      await stack.compose('exec', '-T', 'broker', 'sh', '-c', 'kill -TERM 1').catch(() => undefined);
      const restarts = async () =>
        (await stack.inspect()).some(({ RestartCount }: { RestartCount: number }) => RestartCount > 0);
      await until('a restart', restarts, 60_000);
    });
  });
}

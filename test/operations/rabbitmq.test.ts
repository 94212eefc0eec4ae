import { afterAll, beforeAll, it } from 'vitest';
import { PATIENT, Testbed } from '../integration/testbed.js';
import { Processes } from '../support/processes.js';
import { describeWith } from '../support/requires.js';
import { HAS_RABBITMQ, startRabbitMq } from './rabbitmq.js';

const ARRIVALS = 'time,approach,turn\n0,north,straight\n1,north,straight\n0,east,left\n';

describeWith('RabbitMQ', HAS_RABBITMQ, 'on RabbitMQ', () => {
  const files = new Processes();
  let rabbit: Awaited<ReturnType<typeof startRabbitMq>>;
  beforeAll(async () => void (rabbit = await startRabbitMq(files.tempDir())));
  afterAll(async () => {
    await rabbit?.stop();
    await files.close();
  });

  it.concurrent.for(['main', 'site.4'])(
    'a fleet crosses junction %s, and a later monitor sees it',
    async (id, context) => {
      const { expect } = context;
      const bed = new Testbed(context.onTestFinished);
      bed.url = rabbit.url;
      const junction = ['--junction', id];
      const manager = await bed.activeManager(...junction);
      const monitor = bed.paim('monitor', ...junction, '--json', ...PATIENT);
      await monitor.waitFor(/Watching/);
      const fleet = bed.paim('fleet', ...junction, '--arrivals', bed.write('a.csv', ARRIVALS), ...PATIENT);

      expect(await fleet.exited).toMatchObject({ code: 0, stdout: '3 vehicles through\n' });
      expect(JSON.parse((await monitor.stop()).stdout)).toMatchObject({ completed: 3, collisions: 0 });
      expect(await bed.paim('policy', 'set', 'fcfs', ...junction).exited).toMatchObject({ code: 0 });
      expect(manager.stderr).not.toContain('lost the map');
    },
  );

  it.concurrent('a VIN or a fleet id with a dot stays off the road, and is told why', async (context) => {
    const bed = new Testbed(context.onTestFinished);
    bed.url = rabbit.url;
    const junction = ['--junction', 'dots'];
    await bed.activeManager(...junction);
    const vehicle = bed.vehicle('CAR.1', 'north', ...junction);
    for (const { exited } of [vehicle, bed.paim('fleet', '--id', 'a.b', ...junction)]) {
      const { code, stderr } = await exited;
      context
        .expect([code, stderr])
        .toEqual([1, context.expect.stringMatching(/on RabbitMQ, "\S+" must hold no dot/)]);
      context.expect(stderr).not.toContain('entered');
    }
  });
});

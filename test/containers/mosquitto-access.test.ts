import { join } from 'node:path';
import { GenericContainer, Wait } from 'testcontainers';
import { accessSuite } from '../support/access-suite.js';
import { describeWith } from '../support/requires.js';
import { HAS_DOCKER, MOSQUITTO_IMAGE } from './docker.js';

describeWith('Docker', HAS_DOCKER, 'access on a Mosquitto container', () =>
  accessSuite(async (secrets) => {
    const files = [
      { source: 'deploy/mosquitto.conf', target: '/mosquitto/config/mosquitto.conf' },
      { source: join(secrets.folder, 'mosquitto/passwd'), target: '/secrets/mosquitto/passwd' },
      { source: join(secrets.folder, 'mosquitto/acl'), target: '/secrets/mosquitto/acl' },
    ];
    const container = await new GenericContainer(MOSQUITTO_IMAGE)
      .withCopyFilesToContainer(files.map((file) => ({ ...file, mode: 0o644 })))
      .withCommand(['mosquitto', '-c', '/mosquitto/config/mosquitto.conf'])
      .withExposedPorts(1883)
      .withWaitStrategy(Wait.forLogMessage(/ running/))
      .start();
    return {
      url: `mqtt://${container.getHost()}:${container.getMappedPort(1883)}`,
      stop: () => container.stop(),
    };
  }),
);

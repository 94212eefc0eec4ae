import { spawnSync } from 'node:child_process';

const works = (program: string, ...args: string[]) =>
  spawnSync(program, args, { timeout: 30_000 }).status === 0;

export const HAS_DOCKER = works('docker', 'info');

/** The command that runs Compose here: the v2 plug-in, or else the standalone program. */
export const COMPOSE = [['docker', 'compose'], ['docker-compose']].find(
  ([program, ...args]) => HAS_DOCKER && works(program, ...args, 'version'),
);

export const MOSQUITTO_IMAGE = process.env.MOSQUITTO_IMAGE ?? 'eclipse-mosquitto:2.0';

import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { run, userEnvironment } from '../support/commands.js';
import { freePort, Processes } from '../support/processes.js';

const readme = readFileSync('README.md', 'utf8');
const commands = [...readme.matchAll(/```sh\n(.*?)```/gs)]
  .flatMap(([, block]) => block.trim().split('\n'))
  .map((line) => line.replace(/#.*/, '').trim());

/** CI runs the second itself. The first has its test beside this file, and `docker compose up` in test/containers. */
const RUN_ELSEWHERE = ['npm start', 'npm test'];

it("runs each of the README's commands as it is written, beside a demo", async ({ onTestFinished }) => {
  const processes = new Processes(onTestFinished);
  const cwd = processes.tempDir();
  cpSync('examples', join(cwd, 'examples'), { recursive: true });
  const port = await freePort();
  await processes.start(['demo', '--mqtt-port', `${port}`, '--http-port', '0']).waitFor(/http:\/\//);
  const env = { ...userEnvironment(), PAIM_BROKER: `mqtt://127.0.0.1:${port}` };

  const own = commands.filter((command) => !RUN_ELSEWHERE.includes(command));
  expect(own.length).toBeGreaterThanOrEqual(6);
  for (const command of own) {
    const [program, ...args] = command.split(/\s+/);
    expect(program).toBe('paim');
    // This throws unless the command exits 0.
    await run(process.execPath, [join(process.cwd(), 'dist/services/cli/main.js'), ...args], { cwd, env });
  }
  expect(readdirSync(cwd, { recursive: true }).filter((path) => `${path}`.endsWith('.html'))).toHaveLength(2);
});

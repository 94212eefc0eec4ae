import { copyFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, it } from 'vitest';
import { run } from '../support/commands.js';
import { Processes } from '../support/processes.js';

const OPTIONS = { strict: true, skipLibCheck: false, target: 'ES2022', module: 'NodeNext', types: [] };

it('a strict TypeScript program outside the checkout runs its own policy and bodies', async ({
  onTestFinished,
}) => {
  const cwd = new Processes(onTestFinished).tempDir();
  const packed = await run('npm', ['pack', '--json', '--ignore-scripts', '--pack-destination', cwd]);
  const [{ filename }] = JSON.parse(packed.stdout.slice(packed.stdout.indexOf('[')));
  writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
  writeFileSync(join(cwd, 'tsconfig.json'), JSON.stringify({ compilerOptions: OPTIONS, files: ['main.ts'] }));
  copyFileSync('test/package/program/main.ts', join(cwd, 'main.ts'));
  await run('npm', ['install', '--no-audit', '--prefer-offline', `./${filename}`], { cwd });

  const compiled = await run(resolve('node_modules/.bin/tsc'), [], { cwd }).catch((failure) => failure);
  expect(compiled.stdout).toBe('');
  const { summary, bodies, trips } = JSON.parse((await run('node', ['main.js'], { cwd })).stdout);
  expect(bodies).toBeGreaterThan(10);
  expect(trips).toBe(bodies);
  expect(summary).toMatchObject({
    policy: 'nearestFirst',
    offered: bodies,
    completed: bodies,
    collisions: 0,
  });
});

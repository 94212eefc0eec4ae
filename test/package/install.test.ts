import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { run } from '../support/commands.js';
import { Processes } from '../support/processes.js';
import { briefDemo, freshCheckout } from './checkout.js';

async function expectToWork(project: string, source: string) {
  writeFileSync(join(project, 'package.json'), '{}');
  await run('npm', ['install', '--no-audit', '--prefer-offline', source], { cwd: project });

  const installed = join(project, 'node_modules/paim');
  const { exports } = JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8'));
  const promised = JSON.stringify(exports).match(/\.\/[^"]*\.\w+/g)!;
  expect(promised.filter((path) => !existsSync(join(installed, path)))).toEqual([]);
  const script = "console.log(Object.keys(await import('paim')).length)";
  const imported = await run('node', ['--input-type=module', '-e', script], { cwd: project });
  expect(Number(imported.stdout)).toBeGreaterThan(0);

  const demo = await run(join(project, 'node_modules/.bin/paim'), ['demo', ...briefDemo(project)], {
    cwd: project,
  });
  expect(JSON.parse(demo.stdout)).toMatchObject({ offered: 2, completed: 2, collisions: 0 });
}

describe('the package, outside the checkout', () => {
  it('runs the demo when installed from `npm pack`', async ({ onTestFinished }) => {
    const scratch = new Processes(onTestFinished);
    const checkout = await freshCheckout(scratch.tempDir());
    const { stdout } = await run('npm', ['pack', '--json'], { cwd: checkout });
    await expectToWork(scratch.tempDir(), join(checkout, JSON.parse(stdout)[0].filename));
  });

  it('runs the demo when installed from a git URL', async ({ onTestFinished }) => {
    const scratch = new Processes(onTestFinished);
    const checkout = await freshCheckout(scratch.tempDir());
    await expectToWork(scratch.tempDir(), `git+${pathToFileURL(checkout)}`);
  });
});

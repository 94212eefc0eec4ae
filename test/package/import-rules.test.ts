import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Processes } from '../support/processes.js';

/** Runs the project's import check on a made-up tree. */
function check(files: Record<string, string>) {
  const root = new Processes(onTestFinished).tempDir();
  const tree = {
    'protocol/a.ts': 'export type A = 1;',
    'services/manager/m.ts': 'export type M = 1;',
    'services/vehicle/v.ts': 'export type V = 1;',
    ...files,
  };
  for (const [path, text] of Object.entries(tree)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  const args = ['--config', resolve('.dependency-cruiser.json'), 'protocol', 'services'];
  return spawnSync(resolve('node_modules/.bin/depcruise'), args, { cwd: root, encoding: 'utf8' });
}

describe('the import check', () => {
  it('passes services that share only the protocol', () => {
    const shared = "import type { A } from '../../protocol/a.js';";
    expect(check({ 'services/manager/x.ts': shared, 'services/vehicle/x.ts': shared }).status).toBe(0);
  });

  it.each([
    ['protocol-stands-alone', { 'protocol/x.ts': "import type { M } from '../services/manager/m.js';" }],
    ['manager-never-imports-vehicle', { 'services/manager/x.ts': "await import('../vehicle/v.js');" }],
    [
      'vehicle-never-imports-manager',
      {
        'services/vehicle/x.ts': "import '../runtime/between.js';",
        'services/runtime/between.ts': "export * from '../manager/m.js';",
      },
    ],
  ])('fails a breach of %s', (rule, files) => {
    const { status, stdout } = check(files);
    expect(stdout).toContain(rule);
    expect(status).not.toBe(0);
  });
});

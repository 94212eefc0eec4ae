/** Policies as real processes: in a simulation, and under a live manager with traffic. */
import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { PATIENT, Testbed } from '../integration/testbed.js';
import { childrenOf, runPaim, until } from '../support/processes.js';

const SERVE = `require('node:readline').createInterface(process.stdin).on('line', (line) => {
  const proposals = JSON.parse(line).view.lanes.flat().map(({ vin }) => ({ vin }));
  console.log(JSON.stringify({ proposals }));
});`;

function program(bed: Testbed, name: string, code: string) {
  const path = bed.write(name, `#!/usr/bin/env node\n${code}`);
  chmodSync(path, 0o755);
  return path;
}

it.for([
  ['dies', 'console.error("out of memory"); process.exit(3)', /exited with code 3: out of memory/],
  ['floods', 'for (;;) require("node:fs").writeFileSync(1, "x".repeat(1e5))', /line of over|exited/],
  ['chatters', `console.log("loading"); setInterval(() => {}, 1000); ${SERVE}`, /"loading".*to stderr/],
] as const)(
  'a simulation fails, and ends its policy, if that %s',
  async ([, code, fault], { onTestFinished }) => {
    const policy = program(new Testbed(onTestFinished), 'mine', code);
    const outcome = await runPaim(['simulate', '--policy', policy, '--duration', '10']);
    expect(outcome).toMatchObject({ code: 1, stderr: expect.stringMatching(fault) });
  },
);

it('a live manager swaps a program in and out, outlives its hanging, and writes its decisions', async ({
  onTestFinished,
}) => {
  const bed = new Testbed(onTestFinished);
  const decisions = join(bed.folder, 'decisions.jsonl');
  const lines = () =>
    readFileSync(decisions, 'utf8')
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  await bed.broker();
  const manager = await bed.activeManager('--policy', program(bed, 'mine', SERVE), '--decisions', decisions);
  bed.paim('fleet', bed.scenario, '--flow', '700', ...PATIENT);
  await bed.trafficFlows(2);
  expect((await bed.command('status')).status).toMatchObject({ policy: 'mine', policyFault: '' });

  const [first] = childrenOf(manager.pid);
  process.kill(first, 'SIGSTOP');
  await bed.next(
    'status',
    ({ policy, policyFault }) => policy === 'horizon' && /no answer/.test(policyFault),
  );
  await until('the hung policy to be ended', () => childrenOf(manager.pid).length === 0);

  await bed.command('setPolicy', 'mine');
  await bed.trafficFlows(2);
  expect((await bed.command('status')).status).toMatchObject({ policy: 'mine', policyFault: '' });
  expect((await manager.stop()).code).toBe(0);
  expect(bed.summary().collisions).toBe(0);

  expect(lines().flatMap(({ type, policy }) => (type === 'policy' ? policy : []))).toEqual([
    'mine',
    'horizon',
    'mine',
  ]);
  const { id } = lines().find(({ type }) => type === 'grant');
  expect((await runPaim(['explain', decisions, id])).stdout).toMatch(/gave it a slot at \d{4}-\d\d-\d\dT/);
});

// Runs the real-time tests, which mostly wait, and gives the CPU that they leave to the unit tests. Those run at a
// low priority, so that a simulation never holds up a 100 ms beat. Arguments go to vitest.
import { Buffer } from 'node:buffer';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants, setPriority } from 'node:os';

const TOTALS_LINES = 8;

const args = process.argv.slice(2);

function vitest(project, stdio) {
  const filtered = args.length > 0 ? ['--passWithNoTests', ...args] : [];
  return spawn(
    process.execPath,
    ['node_modules/vitest/vitest.mjs', 'run', '--project', project, ...filtered],
    { stdio },
  );
}

const realtime = vitest('realtime', 'inherit');
// Threads and child processes inherit their priority, so it is set before the unit tests start.
setPriority(constants.priority.PRIORITY_LOW);
const unit = vitest('unit', ['ignore', 'pipe', 'pipe']);
const unitOutput = [];
for (const stream of [unit.stdout, unit.stderr]) stream.on('data', (chunk) => unitOutput.push(chunk));

const codes = await Promise.all([realtime, unit].map(async (child) => (await once(child, 'close'))[0]));
const lines = Buffer.concat(unitOutput).toString().split('\n');
// A failure must be near the end of the log, so passes that would bury one give only their totals.
const buries = codes[0] !== 0 && codes[1] === 0;
process.stdout.write((buries ? lines.slice(-TOTALS_LINES) : lines).join('\n'));
for (const [i, name] of ['real-time', 'unit'].entries()) {
  if (codes[i] === 0) continue;
  console.error(`The ${name} tests failed; see above.`);
  process.exitCode = 1;
}

// Runs the real-time tests, which mostly wait, and gives the CPU that they leave to the unit tests. Those run at a
// low priority, so that a simulation never holds up a 100 ms beat. Arguments go to vitest.
import { Buffer } from 'node:buffer';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants, setPriority } from 'node:os';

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
process.stdout.write(Buffer.concat(unitOutput));
process.exitCode = codes.every((code) => code === 0) ? 0 : 1;

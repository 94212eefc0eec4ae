/** Preloaded into a process: each fsync takes as many milliseconds longer as the file SLOW_DISK names. */
import { readFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import process from 'node:process';
import { setTimeout as sleep } from 'node:timers/promises';

const handle = await open(process.env.SLOW_DISK);
const prototype = Object.getPrototypeOf(handle);
const { sync } = prototype;
await handle.close();
prototype.sync = async function () {
  await sleep(Number(readFileSync(process.env.SLOW_DISK, 'utf8')));
  return sync.call(this);
};

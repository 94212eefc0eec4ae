/** The live heap after each of ten simulated hours, with the manager, its stored state, the fleet and a poor network. */
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { resolveSetup } from '../services/scenario/resolve.js';
import { memoryStore } from '../services/simulator/memory-store.js';
import { World } from '../services/simulator/world.js';
import { printTable } from './programs.js';

const HOURS = 10;

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc') as () => void;

const setup = resolveSetup({ version: 1 }, { flowVehPerHPerLane: 800, durationS: HOURS * 3600 });
const world = new World(setup, { loss: 0.1, duplicate: 0.05, latencyMs: 0, jitterMs: 0 });
const store = memoryStore();
world.startManager({ fresh: true, store });
world.startFleet();

const rows: (string | number)[][] = [['Hour', 'Trips', 'Collisions', 'Heap, MB', 'Stored state, kB']];
for (let hour = 1; hour <= HOURS; hour++) {
  while (world.nowS < hour * 3600) world.step();
  collectGarbage();
  const { completed, collisions } = world.measures;
  const heapMb = process.memoryUsage().heapUsed / 1e6;
  rows.push([
    hour,
    completed,
    collisions,
    heapMb.toFixed(1),
    (JSON.stringify(store.load()).length / 1e3).toFixed(0),
  ]);
}
printTable(rows);

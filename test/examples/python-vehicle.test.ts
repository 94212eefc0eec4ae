import { execFileSync, spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { encode } from '../../protocol/codec.js';
import { Junction } from '../../protocol/geometry/junction.js';
import { resolveSetup } from '../../services/scenario/resolve.js';
import { scenarioSchema } from '../../services/scenario/schema.js';
import { PATIENT, Testbed } from '../integration/testbed.js';
import { run, userEnvironment } from '../support/commands.js';
import { describeWith, findProgram } from '../support/requires.js';

const EXAMPLE = resolve('examples/python-vehicle');
/** Debian's packages are visible only to Debian's Python, which need not be the first on PATH. */
const PYTHON = ['python3', '/usr/bin/python3'].find(
  (python) => spawnSync(python, ['-c', 'import paho.mqtt, google.protobuf']).status === 0,
);

const PRINT_POSES = `
import json, sys, paim_pb2, route
junction = paim_pb2.Envelope.FromString(sys.stdin.buffer.read()).map.junction
routes = [route.Route(junction, m) for m in junction.movements]
points = [(r.movement.id, m, r.pose(m)[0]) for r in routes for m in range(-20, 50, 2)]
print(json.dumps([(name, m, point.real, point.imag) for name, m, point in points]))
`;

describeWith('Python with paho and protobuf', PYTHON && findProgram('protoc'), 'the Python vehicle', () => {
  let bed: Testbed;
  let env: NodeJS.ProcessEnv;
  beforeAll(async () => {
    bed = new Testbed();
    await run('protoc', ['-I', 'protocol/paim/v1', `--python_out=${bed.folder}`, 'paim.proto']);
    const path = [bed.folder, EXAMPLE, process.env.PYTHONPATH].filter(Boolean).join(':');
    env = userEnvironment({ PYTHONPATH: path, PYTHONDONTWRITEBYTECODE: '1' });
  });
  afterAll(() => bed.close());

  it('draws the routes of a skewed junction as the manager does', () => {
    const lanes = [['uturn', 'left', 'straight', 'right']];
    const arms = [0, 70, 185, 260].map((bearingDeg) => ({
      name: `a${bearingDeg}`,
      bearingDeg,
      lanes,
      medianM: 8,
    }));
    const { junction } = resolveSetup(scenarioSchema.parse({ version: 1, junction: { arms } }));
    const input = encode({ type: 'map', sender: 'manager', boot: 1, seq: 1, timeS: 1, junction });
    const points = JSON.parse(execFileSync(PYTHON!, ['-c', PRINT_POSES], { env, input, encoding: 'utf8' }));
    expect(points).toHaveLength(16 * 35);
    const ours = new Junction(junction);
    for (const [movementId, distanceM, x, y] of points) {
      const pose = ours.course(movementId, 'car')!.route.path.poseAt(distanceM);
      expect(Math.hypot(pose.x - x, pose.y - y), `${movementId} at ${distanceM} m`).toBeLessThan(0.01);
    }
  });

  it('keeps the safety rules, in scripted scenes', () => {
    const { junction } = resolveSetup({ version: 1 });
    const input = encode({ type: 'map', sender: 'manager', boot: 1, seq: 1, timeS: 1, junction });
    const { stderr, status } = spawnSync(PYTHON!, ['test/examples/python_rules.py', '-b'], { env, input });
    expect(String(stderr)).toMatch(/Ran [1-9]\d* tests .*\s+OK\s*$/);
    expect(status).toBe(0);
  });

  it('turns across a fleet, with one of our vehicles ahead of it and one behind', async () => {
    await bed.broker();
    await bed.activeManager();
    // Holding the junction until all have joined fixes their order, however slowly processes start.
    await bed.command('hold');
    const rows = ['north', 'east', 'south', 'west'].map((arm) => `0,${arm},straight\n`);
    const fleet = bed.paim(
      'fleet',
      '--arrivals',
      bed.write('a.csv', `time,approach,turn\n${rows.join('')}`),
      ...PATIENT,
    );
    const ahead = await bed.next('state', ({ movementId }) => movementId.startsWith('north'));

    const args = ['--broker', bed.url, '--vin', 'PY', '--approach', 'north', '--turn', 'left'];
    const python = run(PYTHON!, [resolve(EXAMPLE, 'vehicle.py'), ...args], { env });
    onTestFinished(() => void python.child.kill('SIGKILL'));
    const joined = await bed.next('state', ({ sender }) => sender === 'PY');
    const behind = bed.vehicle('BEHIND', 'north');
    const followed = await bed.next('state', ({ sender }) => sender === 'BEHIND');
    await bed.command('resume');

    expect([joined.predecessorVin, followed.predecessorVin]).toEqual([ahead.sender, 'PY']);
    expect((await python).stdout).toBe('PY is through\n');
    expect([(await fleet.exited).code, (await behind.exited).code]).toEqual([0, 0]);
    const states = bed.all('state').filter(({ sender }) => sender === 'PY');
    const pastTheLine = states.filter(({ positionM }) => positionM > 0);
    expect(new Set(pastTheLine.map(({ committed }) => committed))).toEqual(new Set([true]));
    const dones = bed.all('done').filter(({ sender }) => sender === 'PY');
    expect(new Set(dones.map(({ left = false }) => left))).toEqual(new Set([false, true]));
    expect(states.filter(({ trouble }) => trouble)).toEqual([]);
    expect(bed.summary()).toMatchObject({ completed: 6, collisions: 0 });
  });
});

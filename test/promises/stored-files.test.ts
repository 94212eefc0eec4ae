/** Everything in released/ was written by release 0.1.0 (commit fb6b475). Never write those files again. */
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { decode, encode } from '../../protocol/codec.js';
import { loadRun } from '../../services/dashboard/replay/load.js';
import type { Frame } from '../../services/dashboard/view.js';
import { StateFile } from '../../services/manager/live/state-file.js';
import { snapshotSchema } from '../../services/manager/state/snapshot.js';
import { loadScenario } from '../../services/scenario/file.js';
import { resolveSetup } from '../../services/scenario/resolve.js';
import { World } from '../../services/simulator/world.js';
import { Processes } from '../support/processes.js';

const pathOf = (name: string) => join('test/promises/released', name);
const linesOf = (name: string) => readFileSync(pathOf(name), 'utf8').trim().split('\n');
const jsonOf = (name: string) => JSON.parse(readFileSync(pathOf(name), 'utf8'));
const setup = () => resolveSetup(loadScenario(pathOf('scenario.json')));

describe('what the release wrote', () => {
  it('a scenario gives the same junction, settings and arrivals', () => {
    const today = setup();
    expect({ ...today, arrivals: [...today.arrivals()] }).toMatchObject(jsonOf('setup.json'));
  });

  it('a manager state restores its policy, its hold and every reservation', ({ onTestFinished }) => {
    const directory = new Processes(onTestFinished).tempDir();
    copyFileSync(pathOf('main.state'), join(directory, 'main.state'));
    const onDamage = (reason: string) => expect.fail(reason);
    const store = new StateFile({ directory, junctionId: 'main', schema: snapshotSchema, onDamage });
    const stored = JSON.parse(linesOf('main.state')[1]);
    expect(store.load()).toMatchObject(stored);

    const world = new World(setup());
    const clock = { offsetS: stored.savedAtS - world.nowS, drift: 0 };
    const { manager, client } = world.startManager({ store: { load: () => store.load(), save() {} }, clock });
    while (manager.role !== 'active' && world.nowS < 10) world.step();
    const { policy, held, reservations } = manager.status(client.nowS);
    const holders = (list: { vin: string; movementId: string }[]) =>
      list.map(({ vin, movementId }) => `${vin} ${movementId}`).sort();
    expect([policy, held]).toEqual(['pvm', true]);
    expect(holders(reservations)).toEqual(holders(jsonOf('reservations.json')));
  });

  it('a recording replays to the trips and the delay of its run', async () => {
    const { junction, store, notes } = await loadRun(
      pathOf('recording.jsonl.gz'),
      resolveSetup({ version: 1 }).junction,
    );
    const frames: Frame[] = store.chunks.flatMap((chunk) => JSON.parse(String(gunzipSync(chunk))));
    const { completed, delayMeanS } = jsonOf('recording-summary.json');
    expect(notes).toEqual([]);
    expect(junction).toMatchObject(jsonOf('setup.json').junction);
    expect(frames.at(-1)?.board?.totals).toMatchObject({
      trips: completed,
      delayMeanS: expect.closeTo(delayMeanS, 1),
    });
  });

  const samples = linesOf('messages.jsonl').map((line) => JSON.parse(line));

  it('the encoded messages are of every released type', () => {
    const proto = linesOf('proto/paim/v1/paim.proto').join('\n');
    const names = /oneof body \{([^}]*)\}/.exec(proto)![1].match(/\w+(?= = \d+;)/g)!;
    const types = names.map((name) => name.replace(/_(.)/g, (_, letter) => letter.toUpperCase()));
    expect(new Set(samples.map(({ message }) => message.type))).toEqual(new Set(types));
  });

  it.each(samples)(
    'an encoded $message.type keeps every field, there and back',
    ({ topic, base64, message }) => {
      const decoded = decode(topic, Buffer.from(base64, 'base64'));
      expect(decoded).toMatchObject({ ok: true, message });
      expect(decoded.ok && decode(topic, encode(decoded.message))).toEqual(decoded);
    },
  );
});

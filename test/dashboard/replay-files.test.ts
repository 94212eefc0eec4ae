import { mkdtempSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { afterAll, describe, expect, it } from 'vitest';
import type { State } from '../../protocol/messages.js';
import { loadRun } from '../../services/dashboard/replay/load.js';
import type { Run } from '../../services/dashboard/replay/frame-store.js';
import type { Frame } from '../../services/dashboard/view.js';
import { Recorder } from '../../services/monitor/live/recording.js';
import { csvCell } from '../../services/runtime/csv.js';
import { InputError } from '../../services/runtime/errors.js';
import { drive, inOrder, junction, manager, topicOf, type Delivery } from '../monitor/broadcasts.js';

const folder = mkdtempSync(join(tmpdir(), 'paim-replay-'));
afterAll(() => rmSync(folder, { recursive: true }));

const HEADER = 'time,id,x,y,heading,speed,length,width';
/** The first two meet in the zone. */
const TRAFFIC = [
  drive('a', 'north-1-straight', 1.3, 2),
  drive('b', 'east-1-straight', 1, 2),
  drive('Zoë', 'south-1-left', 6, 2),
];

function load(content: string | Buffer) {
  const path = join(folder, 'run');
  writeFileSync(path, content);
  return loadRun(path, junction.spec);
}

function framesOf({ store }: Run) {
  return store.chunks.flatMap((chunk) => JSON.parse(gunzipSync(chunk).toString()) as Frame[]);
}

function record(name: string, deliveries: Delivery[]) {
  const path = join(folder, name);
  const recorder = new Recorder(path);
  for (const { atS, message } of deliveries) recorder.write(topicOf(message), message, atS);
  recorder.close();
  return path;
}

describe('a trace', () => {
  const rows = inOrder(...TRAFFIC).map(({ atS, message }) => {
    const { sender, xM, yM, headingRad, speedMps, lengthM, widthM } = message as State;
    return [
      atS.toFixed(3),
      sender,
      ...[xM, yM, headingRad, speedMps, lengthM, widthM].map((value) => value.toFixed(3)),
    ].join();
  });
  const trace = `${HEADER}\n${rows.join('\n')}\n`;

  it('gives every vehicle its own name back, however like a formula or another name it is', async () => {
    const name = fc.string({ unit: fc.constantFrom(...`'=-1 ",a`), minLength: 1, maxLength: 4 });
    const names = [...new Set(fc.sample(name, { seed: 1, numRuns: 1000 }))];
    const lines = names.map((id, i) => `0,${csvCell(id)},${10 * i},0,0,0,4.5,1.8`);
    const [{ vehicles }] = framesOf(await load([HEADER, ...lines].join('\n')));
    expect(vehicles.map(({ name }) => name)).toEqual(names);
  });

  it('gives its frames, its trips and its collisions', async () => {
    const run = await load(trace);
    const frames = framesOf(run);
    expect(frames.flatMap(({ vehicles }) => vehicles)).toHaveLength(rows.length);
    expect(frames[0]).toMatchObject({ timeS: 1, vehicles: [{ name: 'b', x: 312.25, y: 1.75 }] });
    expect(frames.at(-1)!.board!.totals).toMatchObject({ trips: 3, delayMeanS: expect.closeTo(0, 1) });
    expect(run.store.history.crashes).toMatchObject([
      { number: 1, names: expect.arrayContaining(['a', 'b']) },
    ]);
    expect(run.notes).toHaveLength(1);
  });

  it.each([
    ['gzipped', gzipSync(trace)],
    ['in UTF-16 with CRLF', Buffer.from(`\ufeff${trace.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['in a legacy code page', Buffer.from(trace, 'latin1')],
    ['with semicolons and decimal commas', trace.replaceAll(',', ';').replaceAll('.', ',')],
    ['with a title, capitals and empty rows', `Run 7\n\n${trace.replace(HEADER, HEADER.toUpperCase())},,,\n`],
    ['with every cell quoted', trace.replace(/[^,\n]+/g, '"$&"')],
  ])('reads the same %s', async (_, content) => {
    expect(framesOf(await load(content))).toEqual(framesOf(await load(trace)));
  });

  it('keeps a name with a comma and a line break in it', async () => {
    expect(framesOf(await load(`${HEADER}\n0,"a,\nb",0,0,0,1,4,2\n`))[0].vehicles).toMatchObject([
      { name: 'a,\nb' },
    ]);
  });

  it("says when its vehicles are not on the map's lanes", async () => {
    expect((await load(`${HEADER}\n0,a,50,50,0,1,4,2\n`)).notes.at(-1)).toMatch(/scenario/);
  });

  it.each([
    ['', /is empty/],
    ['id,time,approach,turn\na,0,north,left\n', /neither a trace nor a recording/],
    ['time,id,x,y,speed,length,width\n', /line 1: the header has no column heading/],
    [`${HEADER}\n`, /nothing to replay/],
    [`${HEADER}\n0,a,0,north,0,0,4,2\n`, /line 2: y is "north"/],
    [`${HEADER}\n#REF!,a,0,0,0,0,4,2\n`, /line 2: time is "#REF!"/],
    [`${HEADER}\n0,a,0,0\n`, /line 2: heading is missing/],
    [`${HEADER}\n5,a,0,0,0,0,4,2\n4,a,0,0,0,0,4,2\n`, /line 3: time 4 is out of order/],
    [`${HEADER}\n0,a,0,0,0,0,4,2\n1,a,0,0,0,0,4,2\n`, /line 3: time 1 breaks the step/],
    [`${HEADER}\n0,a,0,0,0,0,4,2\n0,a,0,0,0,0,4,2\n`, /line 3: "a" has two rows/],
    [`${HEADER}\n0,a,0,0,0,0,4,2\n1e9,b,0,0,0,0,4,2\n`, /line 3: .*24 hours/],
  ])('is refused as %j', async (content, message) => {
    const error = await load(content).catch((cause) => cause);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });
});

describe('a recording', () => {
  const deliveries = inOrder(
    manager(34, (timeS) => ({ policy: timeS < 10 ? 'fcfs' : 'stop' })),
    ...TRAFFIC.slice(0, 2),
  );

  it.each(['run.jsonl', 'run.jsonl.gz'])(
    'replays as %s with states, swaps, delay and collisions',
    async (name) => {
      const run = await loadRun(record(name, deliveries), junction.spec);
      const frames = framesOf(run);
      expect(frames[100].vehicles.map(({ look }) => look)).toEqual(['approaching', 'approaching']);
      expect(frames.at(-1)!.board!.totals).toMatchObject({ trips: 2, delayMeanS: expect.closeTo(2, 1) });
      expect(run.store.history.marks.map(({ label }) => label)).toEqual(['fcfs', 'stop']);
      expect(run.store.history.crashes).toHaveLength(1);
      expect(run.notes).toEqual([]);
    },
  );

  it('tells a silence of everything from a manager that is down', async () => {
    const boardAfter = async (isLost: (delivery: Delivery) => boolean) => {
      const kept = deliveries.filter(
        (delivery) => delivery.atS < 10 || delivery.atS > 20 || !isLost(delivery),
      );
      const frames = framesOf(await loadRun(record('gap.jsonl', kept), junction.spec));
      return frames.find(({ timeS, board }) => board && timeS > 14)!.board;
    };
    expect(await boardAfter(() => true)).toMatchObject({ silent: true });
    expect(await boardAfter(({ message }) => message.type !== 'state')).toMatchObject({
      silent: false,
      manager: { up: false },
    });
  });

  it.each(['cut.jsonl', 'cut.jsonl.gz'])('plays %s up to where its writer was killed', async (name) => {
    const path = record(name, deliveries);
    truncateSync(path, Math.floor(readFileSync(path).length / 2));
    const { frames } = (await loadRun(path, junction.spec)).store;
    expect(frames).toBeGreaterThan(100);
    expect(frames).toBeLessThan(250);
  });

  it.each([
    ['"version":1', '"version":2', /version 2; this paim reads version 1/],
    ['"role":"active"', '"role":"boss"', /line 3: message.role/],
    ['"role":"active"', '"role":', /line 3: not JSON/],
    ['paim-recording', 'other', /neither a trace .* nor a recording/],
  ])('is refused with %s changed to %s', async (from, to, message) => {
    const text = readFileSync(record('edited.jsonl', deliveries), 'utf8');
    await expect(load(text.replace(from, to))).rejects.toThrow(message);
  });
});

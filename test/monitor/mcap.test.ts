import { existsSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { McapIndexedReader } from '@mcap/core';
import protobuf from 'protobufjs';
import 'protobufjs/ext/descriptor.js';
import { describe, expect, it } from 'vitest';
import { exportMcap } from '../../services/monitor/live/mcap.js';
import { Recorder } from '../../services/monitor/live/recording.js';
import type { Recorded } from '../../services/monitor/recording-format.js';

const RELEASED = 'test/promises/released/recording.jsonl.gz';
const folder = mkdtempSync(join(tmpdir(), 'paim-mcap-'));
const [header, ...lines] = gunzipSync(readFileSync(RELEASED)).toString().trim().split('\n');

function opened(path: string): Promise<McapIndexedReader> {
  const bytes = readFileSync(path);
  return McapIndexedReader.Initialize({
    readable: {
      size: () => Promise.resolve(BigInt(bytes.length)),
      read: (from, size) => Promise.resolve(bytes.subarray(Number(from), Number(from + size))),
    },
  });
}

describe('a recording as MCAP', () => {
  it('holds every message, and can be decoded by its own schemas alone', async () => {
    const target = join(folder, 'released.mcap');
    expect((await exportMcap(RELEASED, target)).messages).toBe(lines.length);
    const reader = await opened(target);
    expect(reader.statistics?.messageCount).toBe(BigInt(lines.length));

    const states = lines
      .map((line) => JSON.parse(line) as Recorded)
      .filter(({ topic }) => /state$/.test(topic));
    const { topic } = states[0];
    const channel = [...reader.channelsById.values()].find((each) => each.topic === topic);
    const schema = reader.schemasById.get(channel?.schemaId ?? 0);
    const type = protobuf.Root.fromDescriptor(schema?.data as Uint8Array, { keepCase: true }).lookupType(
      schema?.name as string,
    );
    const positionsM: unknown[] = [];
    for await (const { data } of reader.readMessages({ topics: [topic] }))
      positionsM.push(type.toObject(type.decode(data), { defaults: true }).position_m);
    expect(positionsM).toEqual(
      states.flatMap((each) =>
        each.topic === topic && 'positionM' in each.message ? each.message.positionM : [],
      ),
    );
  });

  it('names the software that made the recording', async () => {
    const [path, target] = [join(folder, 'new.jsonl'), join(folder, 'new.mcap')];
    const { topic, message } = JSON.parse(lines[0]) as Recorded;
    const recorder = new Recorder(path);
    recorder.write(topic, message, -8);
    recorder.close();
    await exportMcap(path, target);
    const { version } = JSON.parse(readFileSync('package.json', 'utf8')) as { version: string };
    const { value } = await (await opened(target)).readMetadata().next();
    expect(value?.metadata.get('software')).toBe(version);
  });

  it('names a faulty line, and writes nothing', async () => {
    const [path, target] = [join(folder, 'bad.jsonl'), join(folder, 'bad.mcap')];
    writeFileSync(path, [header, lines[0], '{"timeS":', lines[1]].join('\n'));
    await expect(exportMcap(path, target)).rejects.toThrow('bad.jsonl: line 3: not JSON');
    expect(existsSync(target)).toBe(false);
  });
});

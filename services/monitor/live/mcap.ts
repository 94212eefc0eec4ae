/** Converts a recording to MCAP, with protobuf as the encoding, since Foxglove and PlotJuggler both read that. */
import { open, rename, rm, type FileHandle } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { McapWriter } from '@mcap/core';
import protobuf from 'protobufjs';
import descriptor from 'protobufjs/ext/descriptor.js';
import { encode } from '../../../protocol/codec.js';
import type { MessageType } from '../../../protocol/messages.js';
import { channelOf } from '../../../protocol/topics.js';
import { readLines } from '../../dashboard/replay/lines.js';
import { InputError, messageOf } from '../../runtime/errors.js';
import { softwareVersion } from '../../runtime/version.js';
import { RecordingParser, type Recorded } from '../recording-format.js';

const PROTO = new URL('../../../protocol/paim/v1/paim.proto', import.meta.url);
/** MCAP numbers its channels in 16 bits. */
const MAX_CHANNELS = 65_535;

export interface Conversion {
  readonly messages: number;
  readonly notes: readonly string[];
}

function nanoseconds(timeS: number): bigint {
  return BigInt(Math.round(Math.max(0, timeS) * 1e6)) * 1000n;
}

/** A channel holds one type of message, without its Envelope, so that a plot finds `speed_mps` at the top. */
class Channels {
  private readonly root = new protobuf.Root().loadSync(fileURLToPath(PROTO), { keepCase: true });
  private readonly envelope = this.root.resolveAll().lookupType('paim.v1.Envelope');
  private readonly descriptors = descriptor.FileDescriptorSet.encode(
    this.root.toDescriptor('proto3'),
  ).finish();
  private readonly schemas = new Map<protobuf.Type, number>();
  private readonly channels = new Map<string, number>();
  /** A simulation starts before time 0, and MCAP has no negative times. */
  private originS: number | undefined;

  constructor(private readonly writer: McapWriter) {}

  async add({ timeS, topic, message }: Recorded): Promise<void> {
    this.originS ??= Math.min(0, Math.floor(timeS));
    const wire = this.envelope.decode(encode(message)) as unknown as Record<string, unknown>;
    const field = wire.body as string;
    const type = this.envelope.fields[field].resolvedType as protobuf.Type;
    const logTime = nanoseconds(timeS - this.originS);
    await this.writer.addMessage({
      channelId: await this.channelOf(topic, message.type, type),
      sequence: message.seq % 2 ** 32,
      logTime,
      publishTime: logTime,
      data: type.encode(wire[field] as object).finish(),
    });
  }

  private async channelOf(mqttTopic: string, name: MessageType, type: protobuf.Type): Promise<number> {
    const topic = channelOf(mqttTopic)?.types.join() === name ? mqttTopic : `${mqttTopic}/${name}`;
    let id = this.channels.get(topic);
    if (id !== undefined) return id;
    if (this.channels.size >= MAX_CHANNELS)
      throw new InputError(
        `has more than the ${MAX_CHANNELS} topics that MCAP can hold; record a shorter run`,
      );
    const schema = { name: type.fullName.slice(1), encoding: 'protobuf', data: this.descriptors };
    const schemaId = this.schemas.get(type) ?? (await this.writer.registerSchema(schema));
    this.schemas.set(type, schemaId);
    id = await this.writer.registerChannel({
      topic,
      schemaId,
      messageEncoding: 'protobuf',
      metadata: new Map(),
    });
    this.channels.set(topic, id);
    return id;
  }
}

async function convert(path: string, file: FileHandle): Promise<Conversion> {
  let position = 0n;
  const write = (bytes: Uint8Array): Promise<void> => {
    position += BigInt(bytes.length);
    return file.writeFile(bytes);
  };
  const writer = new McapWriter({ writable: { write, position: () => position } });
  await writer.start({ profile: '', library: `paim ${softwareVersion()}` });
  const channels = new Channels(writer);
  const parser = new RecordingParser('is not a recording; --record makes one');
  const notes: string[] = [];
  let [lineNumber, messages] = [0, 0];
  for await (const lines of readLines(path, () => undefined, notes)) {
    for (const line of lines) {
      lineNumber++;
      const recorded = line.trim() === '' ? undefined : parser.parse(line, lineNumber);
      if (!recorded) continue;
      await channels.add(recorded);
      messages++;
    }
  }
  if (messages === 0) throw new InputError('holds no message');
  if (parser.tornAt) notes.push('The recording was cut short; it is converted up to the cut.');
  const software = parser.header?.software ?? 'not recorded';
  await writer.addMetadata({ name: 'paim', metadata: new Map([['software', software]]) });
  await writer.end();
  return { messages, notes };
}

/** A failure leaves any file already at `target` as it was. */
export async function exportMcap(path: string, target: string): Promise<Conversion> {
  const partial = `${target}.${process.pid}.partial`;
  const cannotWrite = (error: unknown): never => {
    throw new InputError(`cannot write ${target}: ${messageOf(error).split(',')[0]}`);
  };
  const file = await open(partial, 'wx').catch(cannotWrite);
  try {
    const conversion = await convert(path, file).catch((error: NodeJS.ErrnoException) => {
      if (error.syscall === 'write') cannotWrite(error);
      if (!(error instanceof InputError) && !error.code) throw error;
      throw new InputError(`${path}: ${error.code === 'ENOENT' ? 'no such file' : error.message}`);
    });
    await file.close();
    await rename(partial, target).catch(cannotWrite);
    return conversion;
  } finally {
    await file.close();
    await rm(partial, { force: true });
  }
}

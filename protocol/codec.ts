/** Bytes to validated messages and back. This is the one place where inbound data earns trust. */
import { fileURLToPath } from 'node:url';
import protobuf from 'protobufjs';
import { MAX_PACKET_BYTES, MAX_VEHICLE_PACKET_BYTES, PROTOCOL_VERSION } from './limits.js';
import { messageSchema, type Message } from './messages.js';
import { channelOf } from './topics.js';

export type Refusal = 'topic' | 'empty' | 'oversized' | 'malformed' | 'version' | 'invalid' | 'sender';
export type Decoded = { ok: true; message: Message } | { ok: false; refusal: Refusal; detail: string };

type Fields = Record<string, unknown>;

const root = protobuf.loadSync(fileURLToPath(new URL('paim/v1/paim.proto', import.meta.url))).resolveAll();
const envelope = (root as protobuf.Root).lookupType('paim.v1.Envelope');
const bodyTypes = new Map(
  envelope.oneofs.body.fieldsArray.map((field) => [field.name, field.resolvedType as protobuf.Type]),
);

const enumNames = new Map<protobuf.Enum, string[]>();

/** The names of an enum's values by number, with `REASON_TOO_LATE` spelt `tooLate`. */
function namesOf(type: protobuf.Enum): string[] {
  let names = enumNames.get(type);
  if (!names) {
    names = [];
    for (const [name, value] of Object.entries(type.values)) {
      names[value] = protobuf.util.camelCase(name.slice(type.name.length + 1).toLowerCase());
    }
    enumNames.set(type, names);
  }
  return names;
}

/** Copies the fields of `type`, turning enum names into numbers or back, and Longs into numbers. */
function convert(type: protobuf.Type, source: Fields, toWire: boolean, target: Fields = {}): Fields {
  for (const field of type.fieldsArray) {
    const value = source[field.name];
    if (value === null || value === undefined) continue;
    target[field.name] = field.repeated
      ? (value as unknown[]).map((item) => convertValue(field, item, toWire))
      : convertValue(field, value, toWire);
  }
  return target;
}

function convertValue(field: protobuf.Field, value: unknown, toWire: boolean): unknown {
  const type = field.resolvedType;
  if (type instanceof protobuf.Type) return convert(type, value as Fields, toWire);
  if (type) return toWire ? namesOf(type).indexOf(value as string) : namesOf(type)[value as number];
  return field.long ? Number(value) : value;
}

export function encode(message: Message): Uint8Array {
  const { type, sender, boot, seq, timeS } = message;
  const body = convert(bodyTypes.get(type) as protobuf.Type, message, true);
  return envelope.encode({ version: PROTOCOL_VERSION, sender, boot, seq, timeS, [type]: body }).finish();
}

function refuse(refusal: Refusal, detail: string): Decoded {
  return { ok: false, refusal, detail };
}

/** Never throws. A message must be well formed, on its own topic, and from the sender that the topic names. */
export function decode(topic: string, payload: Uint8Array): Decoded {
  const channel = channelOf(topic);
  if (!channel) return refuse('topic', 'not a PAIM topic');
  if (payload.length === 0) return refuse('empty', 'the payload is empty');
  const limit = channel.vin !== undefined && channel.sender ? MAX_VEHICLE_PACKET_BYTES : MAX_PACKET_BYTES;
  if (payload.length > limit) return refuse('oversized', `${payload.length} bytes; the limit is ${limit}`);

  let wire: Fields;
  try {
    wire = envelope.decode(payload) as unknown as Fields;
  } catch {
    return refuse('malformed', 'not a protobuf Envelope');
  }
  if (wire.version !== PROTOCOL_VERSION) return refuse('version', `unknown version ${String(wire.version)}`);
  const type = channel.types.find((allowed) => allowed === wire.body);
  if (!type) return refuse('topic', `${String(wire.body ?? 'an empty body')} does not belong on this topic`);

  const header = {
    type,
    sender: wire.sender,
    recipient: channel.vin,
    boot: Number(wire.boot),
    seq: Number(wire.seq),
    timeS: wire.timeS,
  };
  const parsed = messageSchema.safeParse(
    convert(bodyTypes.get(type) as protobuf.Type, wire[type] as Fields, false, header),
  );
  if (!parsed.success) {
    const [issue] = parsed.error.issues;
    return refuse('invalid', `${[type, ...issue.path].join('.')}: ${issue.message}`);
  }
  if (channel.sender !== undefined && channel.sender !== parsed.data.sender) {
    return refuse('sender', `${parsed.data.sender} spoke on another's topic`);
  }
  return { ok: true, message: parsed.data };
}

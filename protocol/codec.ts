/** Bytes to validated messages and back. This is the one place where inbound data earns trust. */
import { fileURLToPath } from 'node:url';
import protobuf from 'protobufjs';
import * as z from 'zod';
import { MAX_PACKET_BYTES, MAX_VEHICLE_PACKET_BYTES, PROTOCOL_VERSION } from './limits.js';
import { messageSchema, type Message, type MessageType } from './messages.js';
import { channelOf } from './topics.js';

export type Refusal = 'topic' | 'empty' | 'oversized' | 'malformed' | 'version' | 'invalid' | 'sender';
export type Decoded = { ok: true; message: Message } | { ok: false; refusal: Refusal; detail: string };

type Fields = Record<string, unknown>;

const root = protobuf.loadSync(fileURLToPath(new URL('paim/v1/paim.proto', import.meta.url))).resolveAll();
const envelope = (root as protobuf.Root).lookupType('paim.v1.Envelope');
const HEADER_FIELDS = ['type', 'sender', 'recipient', 'boot', 'seq', 'timeS'];

/** The names of an enum's values by number, with `REASON_TOO_LATE` spelt `tooLate`. */
function namesOf(type: protobuf.Enum): string[] {
  const names: string[] = [];
  for (const [name, value] of Object.entries(type.values)) {
    names[value] = protobuf.util.camelCase(name.slice(type.name.length + 1).toLowerCase());
  }
  return names;
}

type Convert = (value: unknown) => unknown;

/** How one value of a field differs between the wire and a Message, if it does. */
function valueConverter(field: protobuf.Field, toWire: boolean): Convert | undefined {
  const type = field.resolvedType;
  if (type instanceof protobuf.Type) return converter(type, toWire) as Convert;
  if (!type) return field.long && !toWire ? toNumber : undefined;
  const names = namesOf(type);
  return toWire ? (name) => names.indexOf(name as string) : (number) => names[number as number];
}

/** `Number` would go through a decimal string. */
function toNumber(value: unknown): number {
  return typeof value === 'number' ? value : (value as { toNumber(): number }).toNumber();
}

/**
 * A function that copies the fields of `type`, turning enum names into numbers or back, and Longs into numbers.
 * It is generated from the .proto, as protobufjs generates its own, because a loop over the field names takes
 * longer than all the rest of decoding. With `header`, the copy starts with the fields of its second argument.
 */
function converter(type: protobuf.Type, toWire: boolean, header = false): (...sources: Fields[]) => Fields {
  const converters = type.fieldsArray.map((field) => valueConverter(field, toWire));
  const copies = type.fieldsArray.map(({ name, repeated, partOf }, i) => {
    const converted = repeated ? `s.${name}.map(c[${i}])` : `c[${i}](s.${name})`;
    // protobufjs gives an `optional` enum or Long that was not sent a zero, through its prototype.
    const absent = partOf && !toWire ? `!Object.hasOwn(s, '${name}')` : `s.${name} == null`;
    return `${name}: ${absent} ? undefined : ${converters[i] ? converted : `s.${name}`}`;
  });
  if (header) copies.unshift(...HEADER_FIELDS.map((name) => `${name}: h.${name}`));
  const make = new Function('c', `return (s, h) => ({ ${copies.join(', ')} })`);
  return make(converters) as (...sources: Fields[]) => Fields;
}

interface Body {
  toWire(message: Message): Fields;
  fromWire(body: Fields, header: Fields): Fields;
  readonly schema: z.ZodType<Message>;
}

const bodies = new Map<MessageType, Body>();

/** Made on first use: most processes meet only a few types. */
function bodyOf(name: MessageType): Body {
  let body = bodies.get(name);
  if (!body) {
    const type = envelope.fields[name].resolvedType as protobuf.Type;
    const schema = messageSchema.options.find(({ shape }) => shape.type.value === name);
    body = {
      toWire: converter(type, true),
      fromWire: converter(type, false, true),
      schema: z.compile(schema as z.ZodType<Message>),
    };
    bodies.set(name, body);
  }
  return body;
}

export function encode(message: Message): Uint8Array {
  const { type, sender, boot, seq, timeS } = message;
  const body = bodyOf(type).toWire(message);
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
    boot: toNumber(wire.boot),
    seq: toNumber(wire.seq),
    timeS: wire.timeS,
  };
  const { schema, fromWire } = bodyOf(type);
  const parsed = schema.safeParse(fromWire(wire[type] as Fields, header));
  if (!parsed.success) {
    const [issue] = parsed.error.issues;
    return refuse('invalid', `${[type, ...issue.path].join('.')}: ${issue.message}`);
  }
  if (channel.sender !== undefined && channel.sender !== parsed.data.sender) {
    return refuse('sender', `${parsed.data.sender} spoke on another's topic`);
  }
  return { ok: true, message: parsed.data };
}

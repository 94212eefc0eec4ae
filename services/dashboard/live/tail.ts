/** `paim tail`: a junction's messages, decoded, one to a line. */
import type { Message, MessageType } from '../../../protocol/messages.js';
import type { Topics } from '../../../protocol/topics.js';
import { recordLine } from '../../monitor/recording-format.js';
import type { BrokerAccess } from '../../runtime/broker-access.js';
import { nowS } from '../../runtime/clock.js';
import { InputError } from '../../runtime/errors.js';
import { Link } from '../../runtime/link.js';
import { printable } from '../../runtime/printable.js';
import { aborted } from '../../runtime/shutdown.js';
import { detailOf, isRoutine, TITLES, vehiclesOf } from '../describe.js';

export interface TailOptions {
  readonly vin?: string;
  readonly type?: readonly string[];
  readonly all?: boolean;
  readonly json?: boolean;
}

const BROKER_TIMEOUT_S = 3;
/** A reader that has stopped reading must not fill our memory. */
const MAX_UNREAD_BYTES = 4 * 1024 * 1024;

/** Takes the names that lines show, such as `Change-Request`, and those of the JSON, in any case. */
function typesNamed(name: string): MessageType[] {
  const bare = (text: string): string => text.toLowerCase().replace(/[\s_-]/g, '');
  const types = (Object.keys(TITLES) as MessageType[]).filter((type) =>
    [type, TITLES[type]].map(bare).includes(bare(name)),
  );
  if (types.length > 0) return types;
  const known = [...new Set(Object.values(TITLES))].join(', ');
  throw new InputError(`--type: no message is called "${printable(name)}"; there are ${known}`);
}

function timeOfDay(): string {
  const now = new Date();
  return `${now.toTimeString().slice(0, 8)}.${String(now.getMilliseconds()).padStart(3, '0')}`;
}

function textLine(message: Message): string {
  const parties = 'recipient' in message ? `manager → ${message.recipient}` : message.sender;
  const title = `${TITLES[message.type]} #${message.seq}`;
  return `${timeOfDay()}  ${parties.padEnd(30)}  ${title.padEnd(19)}  ${detailOf(message)}`;
}

export async function tail(
  broker: BrokerAccess,
  topics: Topics,
  options: TailOptions,
  stop: AbortSignal,
): Promise<void> {
  const types = options.type?.flatMap(typesNamed);
  const wanted = (message: Message, topic: string): boolean =>
    (types ? types.includes(message.type) : options.all === true || !isRoutine(message.type)) &&
    (options.vin === undefined || vehiclesOf(message, topic).includes(options.vin));
  const say = (line: string): void => void process.stderr.write(`${printable(line)}\n`);

  let skipped = 0;
  const print = (line: string): void => {
    if (process.stdout.writableLength > MAX_UNREAD_BYTES) return void skipped++;
    if (skipped > 0) say(`Skipped ${skipped} messages, because the output was not being read.`);
    skipped = 0;
    // The escapes that this adds are also JSON's.
    process.stdout.write(`${printable(line)}\n`);
  };
  let connected = false;
  const link = new Link({
    broker,
    name: 'tail',
    onMessage(message, topic) {
      if (wanted(message, topic))
        print(options.json ? recordLine(topic, message, nowS()) : textLine(message));
    },
    onRefusal(refusal, topic, detail) {
      if (refusal !== 'flood') say(`${timeOfDay()}  unreadable (${refusal}) on ${topic}: ${detail}`);
    },
    onConnect() {
      connected = true;
      say(`Listening to junction ${topics.junctionId}.`);
    },
    onDisconnect(reason) {
      if (connected) say(`${reason}; trying again`);
      connected = false;
    },
  });
  // As when piped into `head`.
  const closed = new Promise((resolve) => process.stdout.on('error', resolve));
  link.subscribe(topics.all);
  link.start();
  try {
    await Promise.race([link.ready(BROKER_TIMEOUT_S), aborted(stop)]);
    await Promise.race([closed, aborted(stop)]);
  } finally {
    await link.stop();
  }
}

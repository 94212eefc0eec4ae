/** The checks between a packet and a core: what is retained, how often it comes, and then the codec. */
import { decode, type Refusal as CodecRefusal } from '../../protocol/codec.js';
import { MAX_VEHICLES } from '../../protocol/limits.js';
import type { Message } from '../../protocol/messages.js';
import { isRetained } from '../../protocol/topics.js';
import { RateLimit } from './rate-limit.js';

export type Refusal = CodecRefusal | 'retained' | 'flood';

/** Five times what a vehicle needs. The burst covers the backlog after a pause of twenty seconds. */
const MESSAGES_PER_S = 50;
const BURST = 200;
const MAX_SOURCES = 8 * MAX_VEHICLES;
const MAX_TOPIC_LENGTH = 256;

/** The topics that belong to one sender. To limit a shared topic would let a flood crowd out its true users. */
const OWN_TOPIC = /^paim\/v1\/[^/]+\/(?:fleet\/|vehicle\/[^/]+\/(?!down$))/;

export class Inbound {
  private readonly limit = new RateLimit(MESSAGES_PER_S, BURST, MAX_SOURCES);

  constructor(private readonly onRefusal: (refusal: Refusal, topic: string, detail: string) => void) {}

  admit(topic: string, payload: Uint8Array, retained: boolean, nowS: number): Message | undefined {
    if (topic.length > MAX_TOPIC_LENGTH) return this.refuse('topic', topic, 'the topic is too long');
    if (OWN_TOPIC.test(topic) && !this.limit.allows(topic, nowS)) return this.refuseFlood(topic);

    const decoded = decode(topic, payload);
    if (!decoded.ok) return this.refuse(decoded.refusal, topic, decoded.detail);
    const { message } = decoded;
    if (retained && !isRetained(message.type)) {
      return this.refuse('retained', topic, 'only the map may be retained, beside a stop and the orders');
    }
    const isOrder = message.type === 'command' || message.type === 'demand';
    return isOrder && !this.limit.allows(message.sender, nowS) ? this.refuseFlood(topic) : message;
  }

  private refuseFlood(topic: string): undefined {
    return this.refuse('flood', topic, `more than ${MESSAGES_PER_S} messages a second`);
  }

  private refuse(refusal: Refusal, topic: string, detail: string): undefined {
    this.onRefusal(refusal, topic.slice(0, MAX_TOPIC_LENGTH), detail);
    return undefined;
  }
}

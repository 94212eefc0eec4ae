/**
 * Carries the page's orders to the junction. Where the broker has logins, each order goes over a connection
 * made with the login that the page gave, never the dashboard's own: so the broker decides who may control.
 */
import type { IncomingMessage } from 'node:http';
import { json as readJson } from 'node:stream/consumers';
import * as z from 'zod';
import { MAX_DEMAND_SCALE } from '../../../protocol/limits.js';
import type { Topics } from '../../../protocol/topics.js';
import type { BrokerAccess } from '../../runtime/broker-access.js';
import { messageOf } from '../../runtime/errors.js';
import { LinkFailure } from '../../runtime/link-failure.js';
import { sendCommand, withOperator } from '../../runtime/operator.js';
import { sendDemand } from './demand.js';
import { json, type Answer } from './http.js';
import type { Order, Outcome } from '../view.js';

const MAX_BODY_BYTES = 4096;
const MAX_ORDERS_AT_ONCE = 4;

const bodySchema = z.object({
  order: z.discriminatedUnion('action', [
    z.object({ action: z.enum(['status', 'hold', 'stop', 'resume']) }),
    z.object({ action: z.enum(['setPolicy', 'clear']), argument: z.string().max(200) }),
    z.object({ action: z.literal('demand'), scale: z.number().min(0).max(MAX_DEMAND_SCALE) }),
  ]),
  login: z.object({ username: z.string().min(1), password: z.string() }).optional(),
});

function refuse(status: number, detail: string): Answer {
  return json({ ok: false, detail, ...(status === 403 && { needsSignIn: true }) } satisfies Outcome, status);
}

export class Control {
  private underWay = 0;

  constructor(
    private readonly broker: BrokerAccess,
    private readonly topics: Topics,
  ) {}

  get needsSignIn(): boolean {
    return this.broker.username !== undefined;
  }

  async answer(request: IncomingMessage): Promise<Answer> {
    // A form on another site cannot send this type without asking first.
    if (!request.headers['content-type']?.startsWith('application/json')) return refuse(415, 'send JSON');
    if (!(Number(request.headers['content-length']) <= MAX_BODY_BYTES))
      return refuse(413, 'the order is too long');
    const parsed = bodySchema.safeParse(await readJson(request).catch(() => undefined));
    if (!parsed.success) {
      const [{ path, message }] = parsed.error.issues;
      return refuse(400, `${path.join('.') || 'the body'}: ${message}`);
    }
    const { order, login } = parsed.data;
    if (this.needsSignIn && !login) return refuse(403, "sign in with the broker's operator account first");
    // Orders that wait for a dead manager must not keep a stop out.
    if (this.underWay >= MAX_ORDERS_AT_ONCE * (order.action === 'stop' ? 4 : 1))
      return refuse(429, 'earlier orders are still waiting for an answer');

    this.underWay++;
    try {
      return json(await this.carryOut(order, this.needsSignIn ? { ...this.broker, ...login } : this.broker));
    } catch (error) {
      return refuse(error instanceof LinkFailure && error.kind === 'login' ? 403 : 503, messageOf(error));
    } finally {
      this.underWay--;
    }
  }

  private async carryOut(order: Order, broker: BrokerAccess): Promise<Outcome> {
    if (order.action === 'demand') return sendDemand(broker, this.topics, order.scale);
    if (order.action === 'stop') {
      const { confirmed } = await withOperator(broker, this.topics, (operator) => operator.stop());
      return {
        ok: true,
        detail: `every vehicle is told to stop${confirmed ? '' : '; no manager has answered'}`,
      };
    }
    const argument = 'argument' in order ? order.argument : '';
    const { ok, detail } = await sendCommand(broker, this.topics, order.action, argument);
    return { ok, detail: ok && order.action === 'status' ? 'signed in as an operator' : detail };
  }
}

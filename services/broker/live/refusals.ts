/** Counts what the broker turns away, and logs it at a rate that no client can raise. */
import { Counter, type Registry } from 'prom-client';
import type { Logger } from '../../runtime/log.js';
import { ThrottledLog } from '../../runtime/throttled-log.js';

const TEXTS = {
  login: 'refused a login: wrong user name or password',
  account: 'refused a login: the account cannot be read',
  publish: "dropped a publish that the user's role forbids",
  connection: 'dropped a client',
  tls: 'refused a TLS handshake',
};
const MAX_FIELD_CHARS = 200;

export class Refusals {
  private readonly log: ThrottledLog;
  private readonly counter: Counter<'kind'>;

  constructor(registry: Registry, log: Pick<Logger, 'warn'> | undefined) {
    this.log = new ThrottledLog(log);
    this.counter = new Counter({
      name: 'paim_broker_refusals_total',
      help: 'Logins, publishes and connections that the broker refused',
      labelNames: ['kind'],
      registers: [registry],
    });
    for (const kind of Object.keys(TEXTS)) this.counter.inc({ kind }, 0);
  }

  /** No field may hold a password. */
  note(kind: keyof typeof TEXTS, fields: Record<string, string | undefined>): void {
    this.counter.inc({ kind });
    const brief = Object.entries(fields).flatMap(([key, text]) =>
      text ? [[key, text.slice(0, MAX_FIELD_CHARS)]] : [],
    );
    this.log.warn(kind, Object.fromEntries(brief), TEXTS[kind]);
  }
}

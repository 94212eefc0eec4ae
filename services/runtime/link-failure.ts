/** Says in plain words why a connection to the broker failed. */
import { brokerName, type BrokerAccess } from './broker-access.js';
import { RunError } from './errors.js';

export class LinkFailure extends RunError {
  constructor(
    readonly kind: 'login' | 'certificate' | 'subscription' | 'network',
    message: string,
  ) {
    super(message);
  }

  /** Trying again with the same settings will not help. */
  get lasting(): boolean {
    return this.kind === 'login' || this.kind === 'certificate';
  }
}

/** The CONNACK return codes for a bad user name or password, and for no authorisation. */
const LOGIN_REFUSED: unknown[] = [4, 5];

const NETWORK_CAUSES: Record<string, string> = {
  ECONNREFUSED: 'nothing listens there',
  ENOTFOUND: 'no such host',
  EAI_AGAIN: 'the host name could not be looked up',
  ECONNRESET: 'it closed the connection',
  EPIPE: 'it closed the connection',
  ERR_SSL_WRONG_VERSION_NUMBER: 'that port does not speak TLS',
};

/** The TLS alerts with which a server turns a client's certificate down, or asks for one. */
const CLIENT_CERTIFICATE_ALERT = /alert[ _](?:\w+[ _])?(?:certificate|unknown[ _]ca)/i;

export function subscriptionFailure(broker: BrokerAccess, filter: string): LinkFailure {
  const text = `the broker at ${brokerName(broker)} refuses the subscription to ${filter}; check this login's rights`;
  return new LinkFailure('subscription', text);
}

export function linkFailure(broker: BrokerAccess, error: Error | undefined): LinkFailure {
  const name = brokerName(broker);
  const code = (error as { code?: unknown } | undefined)?.code;
  if (LOGIN_REFUSED.includes(code)) {
    const text = broker.username
      ? `the broker at ${name} refused the login of "${broker.username}": wrong user name or password`
      : `the broker at ${name} needs a login: give --username and --password-file`;
    return new LinkFailure('login', text);
  }
  if (CLIENT_CERTIFICATE_ALERT.test(`${String(code)} ${error?.message}`)) {
    const text = broker.cert
      ? `the broker at ${name} does not accept this client's certificate`
      : `the broker at ${name} needs a client certificate: give --cert-file and --key-file`;
    return new LinkFailure('certificate', text);
  }
  if (error && /CERT|UNABLE_TO_VERIFY/.test(String(code))) {
    const text = `the certificate of the broker at ${name} is not trusted (${error.message}); see --ca-file`;
    return new LinkFailure('certificate', text);
  }
  const cause = NETWORK_CAUSES[String(code)] ?? error?.message ?? 'it closed the connection';
  // Some brokers, the embedded one among them, hang up on a certificate that they do not trust.
  if (broker.cert && cause.includes('closed')) {
    const text = `the broker at ${name} hung up: it does not accept this client's certificate, or it has stopped`;
    return new LinkFailure('network', text);
  }
  return new LinkFailure('network', `no broker at ${name}: ${cause}`);
}

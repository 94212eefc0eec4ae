/** Says in plain words why a connection to the broker failed. */
import { brokerName, type BrokerAccess } from './broker-access.js';
import { RunError } from './errors.js';

export class LinkFailure extends RunError {
  constructor(
    readonly kind: 'login' | 'certificate' | 'network',
    message: string,
  ) {
    super(message);
  }

  /** Trying again with the same settings will not help. */
  get lasting(): boolean {
    return this.kind !== 'network';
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

export function linkFailure(broker: BrokerAccess, error: Error | undefined): LinkFailure {
  const name = brokerName(broker);
  const code = (error as { code?: unknown } | undefined)?.code;
  if (LOGIN_REFUSED.includes(code)) {
    const text = broker.username
      ? `the broker at ${name} refused the login of "${broker.username}": wrong user name or password`
      : `the broker at ${name} needs a login: give --username and --password-file`;
    return new LinkFailure('login', text);
  }
  if (error && /CERT|UNABLE_TO_VERIFY/.test(String(code))) {
    const text = `the certificate of the broker at ${name} is not trusted (${error.message}); see --ca-file`;
    return new LinkFailure('certificate', text);
  }
  const cause = NETWORK_CAUSES[String(code)] ?? error?.message ?? 'it closed the connection';
  return new LinkFailure('network', `no broker at ${name}: ${cause}`);
}

/** Where a broker is, and how to log in to it. */
import { createSecureContext } from 'node:tls';
import { InputError, messageOf } from './errors.js';

export interface BrokerAccess {
  /** mqtt://, mqtts://, ws:// or wss://. */
  readonly url: string;
  readonly username?: string;
  readonly password?: string;
  /** PEM certificates to trust in place of the system's. */
  readonly ca?: string;
  /** This client's PEM certificate chain and private key, for a broker that asks for them. */
  readonly cert?: string;
  readonly key?: string;
}

const SCHEMES = ['mqtt:', 'mqtts:', 'ws:', 'wss:'];

/** Checks the URL and moves any credentials out of it. No error repeats the URL, which may hold a password. */
export function checkedAccess(access: BrokerAccess): BrokerAccess {
  const url = URL.canParse(access.url) ? new URL(access.url) : undefined;
  // An unescaped / ? or # in a password ends the host early, and the rest of the password would pass as a path.
  const misread = url !== undefined && `${url.pathname}${url.search}${url.hash}`.includes('@');
  if (!url || !SCHEMES.includes(url.protocol) || !url.hostname || misread) {
    throw new InputError(
      'the broker must be a URL such as mqtt://127.0.0.1:1883, with the scheme mqtt, mqtts, ws or wss' +
        (access.url.includes('@') ? '; percent-encode any / ? # or @ in its password' : ''),
    );
  }
  const username = access.username ?? (percentDecoded(url.username) || undefined);
  const password = access.password ?? (percentDecoded(url.password) || undefined);
  if (password !== undefined && !username) throw new InputError('a broker password needs a user name too');
  url.username = url.password = '';
  const { ca, cert, key } = access;
  if (cert !== undefined || key !== undefined) checkCertificate(url, cert, key);
  return { url: url.href, username, password, ca, cert, key };
}

function checkCertificate({ protocol }: URL, cert: string | undefined, key: string | undefined): void {
  if (!cert || !key) throw new InputError('a client certificate and its key must be given together');
  if (protocol !== 'mqtts:' && protocol !== 'wss:') {
    throw new InputError('a client certificate needs a broker URL with the scheme mqtts or wss');
  }
  if (key.includes('ENCRYPTED')) {
    throw new InputError("the client's key has a passphrase; remove it with `openssl pkey`");
  }
  try {
    createSecureContext({ cert, key });
  } catch (error) {
    throw new InputError(`the client's certificate and key are not a PEM pair: ${messageOf(error)}`);
  }
}

function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** The broker's name in logs and errors. The path and query stay out, since some brokers take a token there. */
export function brokerName({ url }: BrokerAccess): string {
  const { protocol, host } = new URL(url);
  return `${protocol}//${host}`;
}

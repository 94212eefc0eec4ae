/**
 * Keeps other web sites out. Any page that the user has open can aim requests at a port on loopback, either
 * from its own origin or by pointing its own host name at 127.0.0.1.
 */
import type { IncomingHttpHeaders } from 'node:http';

const LOOPBACK_NAMES = ['localhost', '127.0.0.1', '[::1]'];

function parsed(url: string): URL | undefined {
  return URL.canParse(url) ? new URL(url) : undefined;
}

/** A host as it stands in a URL, without its port. */
export function hostnameOf(host: string): string | undefined {
  return (parsed(`http://${host}`) ?? parsed(`http://[${host}]`))?.hostname;
}

/** Why a request is refused, or nothing if it may go on. Ports are not compared: a container's may be mapped. */
export function refusalOf(headers: IncomingHttpHeaders, allowedHosts: readonly string[]): string | undefined {
  const { host = '', origin } = headers;
  const hostname = hostnameOf(host);
  if (!hostname || ![...LOOPBACK_NAMES, ...allowedHosts.map(hostnameOf)].includes(hostname)) {
    return 'this host name is not allowed; add it with --allow-host';
  }
  const site = headers['sec-fetch-site'];
  const followedLink = headers['sec-fetch-mode'] === 'navigate' && headers['sec-fetch-dest'] === 'document';
  const foreign =
    origin === undefined
      ? (site === 'cross-site' || site === 'same-site') && !followedLink
      : parsed(origin)?.host !== host.toLowerCase();
  return foreign ? 'requests from another origin are refused' : undefined;
}

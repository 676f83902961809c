// How requests reach the store: directly or through the user's proxy, trusting the user's certificates.
import { readFileSync } from 'node:fs';
import { type Agent, Agent as HttpAgent } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { getProxyForUrl } from 'proxy-from-env';
import { UsageError } from '../../errors.js';

export interface Network {
  httpAgent: Agent;
  httpsAgent: Agent;
  /** The proxy's host and port, without its password. */
  proxy?: string;
}

// The SDK counts a wait for a free socket as time spent connecting, so callers bound their requests and no pool does.
const POOL = { keepAlive: true };
/** One for each setting, so that repeated library calls leave no sockets behind. */
const networks = new Map<string, Network>();

/** The agent's own `ca` is for the proxy. The store's certificate is checked with the request's. */
class Tunnel extends HttpsProxyAgent<string> {
  override connect(...[request, options]: Parameters<HttpsProxyAgent<string>['connect']>) {
    return super.connect(request, Object.assign(options, { ca: this.connectOpts.ca }));
  }
}

function readBundle(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new UsageError(`Cannot read the certificates in ${path} (${code}). Correct AWS_CA_BUNDLE or ca_bundle.`);
  }
}

function makeNetwork(proxy: string, bundle: string | undefined): Network {
  const options = { ...POOL, ca: bundle ? readBundle(bundle) : undefined };
  const direct = { httpAgent: new HttpAgent(POOL), httpsAgent: new HttpsAgent(options) };
  if (!proxy) return direct;
  if (!/^https?:/i.test(proxy) || !URL.canParse(proxy)) {
    throw new UsageError('The proxy must be an http:// or https:// address. Correct HTTPS_PROXY, or set NO_PROXY.');
  }
  return {
    httpAgent: new HttpProxyAgent(proxy, options),
    httpsAgent: new Tunnel(proxy, options),
    proxy: new URL(proxy).host,
  };
}

/** `bundle` is a file of the certificates to trust in place of Node's own. */
export function networkTo(endpoint: string, bundle: string | undefined): Network {
  // A proxy without a scheme speaks plain HTTP, as it does for curl and the AWS CLI.
  const named = getProxyForUrl(endpoint);
  const explicit = Object.entries(process.env).some(([name, value]) => /_proxy$/i.test(name) && value === named);
  const proxy = explicit ? named : named.replace(/^https:/, 'http:');
  const key = `${proxy} ${bundle}`;
  const network = networks.get(key) ?? makeNetwork(proxy, bundle);
  networks.set(key, network);
  return network;
}

// The AWS settings, against a store and a proxy on loopback that know only what these tests ask of them.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { connect as connectTo } from 'node:net';
import { devNull } from 'node:os';
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { findOnPath } from '../../../bin/setup/programs.js';
import { connect } from '../../../src/files/s3/connection.js';
import { downloadRange } from '../../../src/files/s3/download.js';
import { partBytes } from '../../../src/files/s3/upload.js';
import { writeWhole } from '../../../src/files/whole-file.js';
import { testContext } from '../../support/context.js';
import { describeIf } from '../../support/requires.js';
import { scratch } from '../../support/scratch.js';

const { path, write } = scratch();
const put = () => writeWhole('s3://places/a.csv', 'x', [], testContext());
let seen = [];

function store(request, reply) {
  seen.push(request);
  request.resume().on('end', () => reply.end());
}

async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return server.address().port;
}

let profiles = 0;
// The SDK keeps each file that it has read, so each profile gets a new one.
const useProfile = (...lines) =>
  vi.stubEnv('AWS_CONFIG_FILE', write(`config-${profiles++}`, ['[default]', ...lines, ''].join('\n')));

beforeEach(async () => {
  seen = [];
  for (const name of Object.keys(process.env)) if (/^AWS_|_proxy$/i.test(name)) vi.stubEnv(name, undefined);
  const settings = {
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_ACCESS_KEY_ID: 'testing',
    AWS_SECRET_ACCESS_KEY: 'testing',
    AWS_CONFIG_FILE: devNull,
    AWS_SHARED_CREDENTIALS_FILE: devNull,
    AWS_MAX_ATTEMPTS: '1',
    AWS_ENDPOINT_URL: `http://localhost:${await listen(createServer(store))}`,
  };
  for (const [name, value] of Object.entries(settings)) vi.stubEnv(name, value);
});
afterEach(() => vi.unstubAllEnvs());

test('parts on AWS hold over 2 TiB in the sizes that it takes, and elsewhere are all equal', () => {
  const sizesAt = (endpoint) => Array.from({ length: 10_000 }, (_, before) => partBytes(before, { endpoint }));
  const sizes = sizesAt(undefined);
  expect(sizes.reduce((sum, size) => sum + size)).toBeGreaterThan(2 ** 41);
  expect(Math.min(...sizes)).toBeGreaterThanOrEqual(5 * 2 ** 20);
  expect(Math.max(...sizes)).toBeLessThanOrEqual(5 * 2 ** 30);
  expect(new Set(sizesAt('https://account.r2.cloudflarestorage.com')).size).toBe(1);
});

test("a profile's endpoint_url is addressed by path", async () => {
  useProfile(`endpoint_url = ${process.env.AWS_ENDPOINT_URL}`);
  vi.stubEnv('AWS_ENDPOINT_URL', undefined);
  await put();
  expect(seen.map(({ url, headers }) => [headers.host.split(':')[0], url.split('?')[0]])).toEqual([
    ['localhost', '/places/a.csv'],
  ]);
});

test('credential_process signs requests, and its failure is told in its own words', async () => {
  vi.stubEnv('AWS_ACCESS_KEY_ID', undefined);
  const useProcess = (script) => useProfile(`credential_process = node ${write(`process-${profiles}.cjs`, script)}`);
  useProcess(`console.log('{"Version":1,"AccessKeyId":"FROMPROCESS","SecretAccessKey":"s"}')`);
  await put();
  expect(seen[0].headers.authorization).toContain('FROMPROCESS');
  useProcess("console.error('the vault is sealed'); process.exit(1)");
  await expect(put()).rejects.toThrow('credential_process failed: the vault is sealed');
  expect(seen).toHaveLength(1);
});

test.each([
  [400, 'InvalidArgument', /400 \(InvalidArgument: No such key in KMS\)\. Check/],
  [429, 'TooManyRequests', /Try again later/],
  [503, 'SlowDown', /Try again later/],
])('an answer of %i says whether waiting helps', async (status, code, message) => {
  const body = `<Error><Code>${code}</Code><Message>No such key in KMS</Message></Error>`;
  const port = await listen(createServer((_, reply) => reply.writeHead(status).end(body)));
  vi.stubEnv('AWS_ENDPOINT_URL', `http://127.0.0.1:${port}`);
  await expect(put()).rejects.toThrow(message);
});

test('ranges past the limit wait outside the SDK, where no timeout runs', async () => {
  let [open, most] = [0, 0];
  const held = [];
  const server = createServer((_, reply) => {
    most = Math.max(most, ++open);
    held.push(reply);
    if (most < 64) return;
    for (const waiting of held.splice(0)) waiting.end('x', () => open--);
  });
  vi.stubEnv('AWS_ENDPOINT_URL', `http://127.0.0.1:${await listen(server)}`);
  const { client } = await connect();
  const sending = vi.spyOn(client, 'send');
  const ranges = Array.from({ length: 150 }, () => downloadRange(client, { bucket: 'b', key: 'k', size: 1 }, 0, 1));
  expect(sending).toHaveBeenCalledTimes(64);
  expect((await Promise.all(ranges)).join('')).toBe('x'.repeat(150));
});

describeIf(findOnPath('openssl').length > 0, 'install openssl, which makes its certificate.')('TLS', () => {
  let [port, tunnels] = [0, []];

  beforeEach(async () => {
    const files = ['-keyout', path('key.pem'), '-out', path('ca.pem')];
    const name = ['-subj', '/CN=localhost', '-addext', 'subjectAltName=DNS:localhost'];
    const curve = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:prime256v1', '-nodes'];
    if (!port) execFileSync('openssl', ['req', '-x509', ...curve, ...files, ...name], { stdio: 'ignore' });
    const identity = { key: readFileSync(path('key.pem')), cert: readFileSync(path('ca.pem')) };
    port = await listen(createTlsServer(identity, store));
    vi.stubEnv('AWS_ENDPOINT_URL', `https://localhost:${port}`);
    tunnels = [];
  });

  const startProxy = () =>
    listen(
      createServer().on('connect', ({ url }, socket) => {
        tunnels.push(url);
        const onward = connectTo(port, '127.0.0.1', () => socket.write('HTTP/1.1 200 OK\r\n\r\n'));
        socket.on('error', () => {}).pipe(onward);
        onward.on('error', () => {}).pipe(socket);
      }),
    );

  test('an unknown issuer is refused until AWS_CA_BUNDLE names it', async () => {
    await expect(put()).rejects.toThrow('name their file in AWS_CA_BUNDLE');
    vi.stubEnv('AWS_CA_BUNDLE', path('absent.pem'));
    await expect(put()).rejects.toThrow('Cannot read the certificates');
    vi.stubEnv('AWS_CA_BUNDLE', path('ca.pem'));
    await put();
    expect(seen).toHaveLength(1);
  });

  test.each(['http://', ''])('HTTPS_PROXY=%shost is used, unless NO_PROXY names the store', async (scheme) => {
    useProfile(`ca_bundle = ${path('ca.pem')}`);
    vi.stubEnv('HTTPS_PROXY', `${scheme}127.0.0.1:${await startProxy()}`);
    vi.stubEnv('NO_PROXY', 'localhost');
    await put();
    expect(tunnels).toEqual([]);
    vi.stubEnv('NO_PROXY', undefined);
    await put();
    expect(tunnels).toEqual([`localhost:${port}`]);
    expect(seen).toHaveLength(2);
  });
});

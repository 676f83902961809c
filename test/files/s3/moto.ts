// moto's S3 server on loopback, behind a relay that a test can make misbehave.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { devNull } from 'node:os';
import { CreateBucketCommand, GetObjectCommand, PutObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { existingPython } from '../../../bin/setup/python.js';
import { describeIf } from '../../support/requires.js';

const REQUIREMENTS = 'test/files/s3/requirements.txt';
export const BUCKET = 'places';

export const describeWithMoto = describeIf(
  existingPython(REQUIREMENTS),
  `run \`node bin/setup/python.js ${REQUIREMENTS}\` to get moto.`,
);

function startServer() {
  const server = spawn(existingPython(REQUIREMENTS), ['-m', 'moto.server', '-H', '127.0.0.1', '-p', '0'], {
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  return new Promise((resolve, reject) => {
    let said = '';
    server.on('exit', () => reject(new Error(`moto ended: ${said}`)));
    server.stderr.on('data', (text) => {
      said = `${said}${text}`.slice(-2000);
      const port = /Running on http:\/\/127\.0\.0\.1:(\d+)/.exec(said)?.[1];
      if (port) resolve({ server, port: Number(port) });
    });
  });
}

export async function startMoto() {
  for (const name of Object.keys(process.env)) if (/^AWS_|_proxy$/i.test(name)) delete process.env[name];
  Object.assign(process.env, {
    AWS_ACCESS_KEY_ID: 'testing',
    AWS_SECRET_ACCESS_KEY: 'testing',
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_CONFIG_FILE: devNull,
    AWS_SHARED_CREDENTIALS_FILE: devNull,
    AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
  });
  const { server, port } = await startServer();
  const client = new S3Client({ endpoint: `http://127.0.0.1:${port}`, region: 'us-east-1', forcePathStyle: true });
  const moto = {
    client,
    /** The requests that came through the relay. */
    seen: [],
    /** Given a request, may return `{ status, code }` to refuse it, `{ cutAfter }` bytes, or a header to `ignore`. */
    fault: undefined,
    put: (Key, Body) => client.send(new PutObjectCommand({ Bucket: BUCKET, Key, Body, ContentLength: Body.length })),
    async get(Key) {
      const { Body } = await client.send(new GetObjectCommand({ Bucket: BUCKET, Key }));
      return Buffer.from(await Body.transformToByteArray());
    },
    stop() {
      relay.closeAllConnections();
      relay.close();
      client.destroy();
      server.kill();
    },
  };
  const relay = createServer((asked, reply) => {
    const { method, url: path } = asked;
    moto.seen.push({ method, path, headers: { ...asked.headers } });
    const { status, code, cutAfter, ignore } = moto.fault?.(asked) ?? {};
    if (status) {
      asked.resume().on('end', () => reply.writeHead(status).end(`<Error><Code>${code}</Code></Error>`));
      return;
    }
    const { [ignore]: _ignored, expect: _expect, ...headers } = asked.headers;
    const onward = request({ host: '127.0.0.1', port, method, path, headers }, async (answer) => {
      reply.writeHead(answer.statusCode, answer.headers);
      if (cutAfter === undefined) answer.pipe(reply);
      else reply.write(Buffer.concat(await answer.toArray()).subarray(0, cutAfter), () => reply.destroy());
    });
    onward.on('error', () => reply.destroy());
    asked.on('error', () => onward.destroy()).pipe(onward);
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  process.env.AWS_ENDPOINT_URL = `http://127.0.0.1:${relay.address().port}`;
  await client.send(new CreateBucketCommand({ Bucket: BUCKET }));
  return moto;
}

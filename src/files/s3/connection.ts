// An S3 client set up from the usual AWS settings.
import { S3Client, type S3ClientConfig } from '@aws-sdk/client-s3';
import { fromIni } from '@aws-sdk/credential-provider-ini';
import { getProfileName, parseKnownFiles } from '@smithy/core/config';
import type { Route } from './failures.js';
import { networkTo } from './network.js';

export interface Connection extends Route {
  client: S3Client;
}

const FALLBACK_REGION = 'us-east-1';
const TIMEOUTS = { connectionTimeout: 10_000, socketTimeout: 60_000 };
/** The settings by which a profile says where its credentials come from. */
const CREDENTIAL_SOURCES = ['credential_process', 'role_arn', 'sso_session', 'sso_start_url'];

export async function connect(): Promise<Connection> {
  const { env } = process;
  // The SDK would otherwise print a paragraph about its own future on Node 20.
  env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const settings = new S3Client({}).config;
  const region = await settings.region().catch(() => FALLBACK_REGION);
  const endpoint = await (settings.serviceConfiguredEndpoint as () => Promise<string | undefined>)();
  const profile = (await parseKnownFiles({}))[getProfileName({})] ?? {};
  const { proxy, ...agents } = networkTo(
    endpoint ?? `https://s3.${region}.amazonaws.com`,
    env.AWS_CA_BUNDLE || profile.ca_bundle,
  );
  // The SDK's own chain would hide the profile's failure, and go on as the machine's role or as nobody.
  const fromProfile = (env.AWS_PROFILE || !env.AWS_ACCESS_KEY_ID) && CREDENTIAL_SOURCES.some((key) => key in profile);
  const config: S3ClientConfig = {
    region,
    requestHandler: { ...agents, ...TIMEOUTS },
    followRegionRedirects: true,
    // Other stores seldom have a host name per bucket, and not all take the SDK's newer checksums.
    forcePathStyle: endpoint !== undefined && profile['s3.addressing_style'] !== 'virtual',
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
  };
  const client = new S3Client(fromProfile ? { ...config, credentials: fromIni() } : config);
  try {
    await client.config.credentials();
    return { client, endpoint, proxy };
  } catch (error) {
    if (env.AWS_PROFILE || !/from any providers/.test((error as Error).message)) throw error;
    const credentials = { accessKeyId: '', secretAccessKey: '' };
    const signer = { sign: async <Request>(request: Request) => request };
    return { client: new S3Client({ ...config, credentials, signer }), endpoint, proxy, anonymous: true };
  }
}

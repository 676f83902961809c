// S3's failures as sentences with a remedy.
import { DataError, GeoclusterError } from '../../errors.js';

/** What a message needs to know of the connection. */
export interface Route {
  /** No credentials were found, so requests go unsigned, which public buckets allow. */
  anonymous?: boolean;
  /** Set for a store other than AWS. */
  endpoint?: string;
  proxy?: string;
}

const SET_CREDENTIALS = 'Set AWS_PROFILE, or AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.';
const BAD_CREDENTIALS = `the AWS credentials are wrong or have expired. ${SET_CREDENTIALS}`;
const WRONG_REGION = 'the bucket is in another region. Set AWS_REGION to it.';
const CHANGED = 'the object was replaced or removed while it was being read. Run the command again.';
const CAUSES: Record<string, string> = {
  NoSuchBucket: 'there is no such bucket. Check its name.',
  InvalidBucketName: 'that is no valid name for a bucket. Check the address.',
  NoSuchKey: CHANGED,
  PreconditionFailed: CHANGED,
  InvalidObjectState: 'the object is archived. Restore it first.',
  InvalidAccessKeyId: BAD_CREDENTIALS,
  SignatureDoesNotMatch: BAD_CREDENTIALS,
  ExpiredToken: BAD_CREDENTIALS,
  InvalidToken: BAD_CREDENTIALS,
  RequestTimeTooSkewed: "this machine's clock is too far from the server's. Set the clock.",
  PermanentRedirect: WRONG_REGION,
  AuthorizationHeaderMalformed: WRONG_REGION,
};
/** Of the 4xx answers, only a timeout, a conflict and throttling pass with time. */
const PASSING = [408, 409, 429];

export const statusOf = (error: unknown): number | undefined =>
  (error as { $metadata?: { httpStatusCode?: number } }).$metadata?.httpStatusCode;

function causeOf(error: NodeJS.ErrnoException, { anonymous, endpoint, proxy }: Route): string {
  if (Object.hasOwn(CAUSES, error.name)) return CAUSES[error.name];
  const status = statusOf(error);
  if (status === 401 || status === 403) {
    return anonymous
      ? `no AWS credentials were found, and the bucket is not public. ${SET_CREDENTIALS}`
      : 'access is denied. Check the key, the AWS credentials and their permissions on the bucket.';
  }
  if (status === 407) return `the proxy ${proxy} wants a password. Give it as HTTPS_PROXY=http://user:password@host.`;
  const lines = (error.message || error.code || error.name).trim().split('\n');
  const said = lines[0].replace(/\.$/, '');
  if (error.name.endsWith('ProviderError')) {
    // A failed command's own line may hold a secret, and its last line of output says why it failed.
    const why = /^Command failed/.test(said) ? ['credential_process failed', ...lines.slice(1).slice(-1)] : [said];
    return `the AWS credentials did not load (${why.join(': ')}). Correct the AWS profile, or name another in AWS_PROFILE.`;
  }
  if (status) {
    const answer = /^Unknown/.test(said) ? error.name : `${error.name}: ${said}`;
    const lasting = status < 500 && !PASSING.includes(status) && error.name !== 'RequestTimeout';
    const remedy = lasting ? "Check the address, and the bucket's region and settings" : 'Try again later';
    return `the server answered ${status} (${answer}). ${remedy}.`;
  }
  const route = `the connection to ${endpoint ?? 'S3'}${proxy ? ` through the proxy ${proxy}` : ''} failed (${said})`;
  if (/CERT|SELF_SIGNED|UNABLE_TO_VERIFY/.test(error.code ?? '')) {
    return `${route}. If you trust its certificate's issuer, name their file in AWS_CA_BUNDLE.`;
  }
  const setting = proxy ? ' and HTTPS_PROXY' : endpoint ? " and AWS_ENDPOINT_URL or the profile's endpoint_url" : '';
  return `${route}. Check the network${setting}.`;
}

export function s3Error(action: 'read' | 'write', url: string, error: unknown, route: Route = {}): GeoclusterError {
  if (error instanceof GeoclusterError) return error;
  return new DataError(`Cannot ${action} ${url}: ${causeOf(error as Error, route)}`, { cause: error });
}

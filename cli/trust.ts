import { X509Certificate, createHash } from 'node:crypto';
import { isIP } from 'node:net';
import { connect, rootCertificates } from 'node:tls';
import { InputError } from '../lib/http/support/error.ts';
import { readText } from './files.ts';
import type { Trust } from './get.ts';
import type { RequestOptions } from './request-options.ts';

const LARGEST_CA_FILE = 4 * 1024 * 1024;

function checkedPem(text: string): string {
  if (text.includes('-----BEGIN CERTIFICATE-----')) return text;
  throw new InputError('It has no certificate in PEM form, which starts with -----BEGIN CERTIFICATE-----.');
}

export async function trustOf({ caFile, insecure }: RequestOptions): Promise<Trust> {
  if (insecure) return { rejectUnauthorized: false };
  if (caFile === undefined) return {};
  const authority = await readText(caFile, LARGEST_CA_FILE, 'It is over the limit of 4 MB.', checkedPem);
  return { ca: [...rootCertificates, authority] };
}

/** Undefined if the server cannot be reached, which the visit then reports. */
function keyOf({ hostname, port, origin }: URL, trust: Trust, timeout: number): Promise<string | undefined> {
  const host = hostname.replace(/^\[|\]$/g, '');
  const servername = isIP(host) ? undefined : host;
  return new Promise((resolve, reject) => {
    const socket = connect(
      { host, port: Number(port || 443), servername, ...trust, rejectUnauthorized: false },
      () => {
        const { authorized, authorizationError } = socket;
        const key = new X509Certificate(socket.getPeerCertificate().raw).publicKey.export({
          type: 'spki',
          format: 'der',
        });
        socket.destroy();
        if (authorized || trust.rejectUnauthorized === false)
          resolve(createHash('sha256').update(key).digest('base64'));
        else
          reject(
            new InputError(
              `The certificate of ${origin} is not valid under the CA file (${authorizationError}).`,
            ),
          );
      },
    );
    socket.setTimeout(timeout * 1000, () => socket.destroy());
    socket.on('error', () => resolve(undefined)).on('close', () => resolve(undefined));
  });
}

/**
 * The browser's flags for the certificates of the named hosts. Chrome caches nothing from a site whose certificate
 * error it merely ignores, but it does from one whose key it is told to trust.
 */
export async function trustFlags(urls: readonly URL[], trust: Trust, timeout: number): Promise<string[]> {
  if (Object.keys(trust).length === 0) return [];
  const secure = new Map(
    urls.filter(({ protocol }) => protocol === 'https:').map((url) => [url.origin, url]),
  );
  const keys = await Promise.all([...secure.values()].map((url) => keyOf(url, trust, timeout)));
  return [`--ignore-certificate-errors-spki-list=${keys.filter(Boolean).join(',')}`];
}

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { succeed } from './process.ts';
import { scratchFolder } from './scratch.ts';

/** A self-signed certificate for loopback, which is its own authority. */
export async function loopbackCertificate(onEnd) {
  const cwd = scratchFolder(onEnd);
  const subject = ['-subj', '/CN=localhost', '-addext', 'subjectAltName=IP:127.0.0.1,DNS:localhost'];
  await succeed(
    'openssl',
    [
      'req',
      '-x509',
      '-newkey',
      'rsa:2048',
      '-nodes',
      '-days',
      '2',
      '-keyout',
      'key.pem',
      '-out',
      'cert.pem',
      ...subject,
    ],
    { cwd },
  );
  const [keyFile, certFile] = [join(cwd, 'key.pem'), join(cwd, 'cert.pem')];
  return { keyFile, certFile, key: readFileSync(keyFile, 'utf8'), cert: readFileSync(certFile, 'utf8') };
}

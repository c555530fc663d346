import { z } from 'zod';
import { withRules } from './rules.ts';

/** A field's pattern, with the words that stand in for it in an error. */
export const text = (maxLength: number, pattern: RegExp, expected: string) =>
  z.string().min(1).max(maxLength).regex(pattern, `must be ${expected}`);

export const objectName = text(
  253,
  /^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$/,
  'a Kubernetes name: lower-case letters, digits, "-" and "."',
);

/** Model names travel in response headers, hence printable ASCII. */
export const modelName = text(256, /^[!-~]+$/, 'printable ASCII with no spaces');

export const LABEL_PATTERN = /^[A-Za-z0-9][-A-Za-z0-9_.:/]*$/;
export const LABEL_LENGTH = 63;
export const label = text(LABEL_LENGTH, LABEL_PATTERN, 'letters, digits and any of "-_.:/"');

export const MAX_DATA_CLASSES = 32;
/** Lower case only, so that "PII" and "pii" can never be two classes. */
export const dataClasses = z
  .array(text(LABEL_LENGTH, /^[a-z0-9][-a-z0-9_.:/]*$/, 'lower-case letters, digits and any of "-_.:/"'))
  .max(MAX_DATA_CLASSES);

export const aliasNames = z.array(objectName).max(1024);

export const sha256Digest = text(64, /^[0-9a-fA-F]{64}$/, 'a SHA-256 digest in 64 hex digits');

export const httpURL = text(
  2048,
  /^https?:\/\/[^\s/?#@]+(\/[^\s?#]*)?$/,
  'an http or https URL with no user, password, query or fragment',
);

export const duration = text(32, /^([0-9]{1,8}(ms|s|m|h|d))+$/, 'a duration such as 250ms, 30s, 1h30m or 7d');

export const timeout = withRules(duration, [
  { cel: "self.matches('[1-9]')", holds: (value) => /[1-9]/.test(value), message: 'must be longer than zero' },
]);

export const timestamp = z.iso
  .datetime({ offset: true, error: 'must be a time such as "2027-03-01T00:00:00Z"' })
  .max(40);

export const expression = z.string().min(1).max(2048);

export const tokenCount = z.int().min(1).max(1_000_000_000);

export const secretRef = z.strictObject({
  name: objectName.describe('The name of a Secret in this namespace.'),
  key: text(253, /^[-._a-zA-Z0-9]+$/, 'letters, digits and any of "-._"').describe('The entry in that Secret.'),
});
export type SecretRef = z.output<typeof secretRef>;

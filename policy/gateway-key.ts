import { hash } from 'node:crypto';

export const KEY_ENTROPY_BYTES = 32;

/** A fixed prefix lets secret scanners recognise a leaked key. */
export const formatKey = (entropy: Buffer): string => `sk-sluice-${entropy.toString('base64url')}`;

export const keyDigest = (key: string): string => hash('sha256', key);

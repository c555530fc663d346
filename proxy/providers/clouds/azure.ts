import { DefaultAzureCredential, getBearerTokenProvider } from '@azure/identity';
import type { Signer } from './signer.ts';

/** Uses the Microsoft Entra identity that the environment gives. The library keeps the token fresh. */
export function entraSigner(): Signer {
  const token = getBearerTokenProvider(new DefaultAzureCredential(), 'https://cognitiveservices.azure.com/.default');
  return async () => ({ authorization: `Bearer ${await token()}` });
}

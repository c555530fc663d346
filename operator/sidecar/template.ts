import { z } from 'zod';

const template = z.strictObject({
  /** The gateway's Service, for a relay. */
  upstream: z.url(),
  /** How long a sidecar gives its calls to finish when its pod ends. */
  shutdownGraceSeconds: z.int().min(0),
  /** What every sidecar has: its image, resources and security context. */
  container: z.looseObject({ image: z.string() }),
  /** Where an embedded proxy listens for the kubelet's probe. */
  adminHost: z.string().default('0.0.0.0'),
  /** The environment of an embedded proxy. */
  embeddedEnv: z.array(z.looseObject({ name: z.string() })),
});

/** What the chart decides about sidecars. */
export type SidecarTemplate = z.output<typeof template>;

export function readSidecarTemplate(text: string): SidecarTemplate {
  try {
    return template.parse(JSON.parse(text));
  } catch (cause) {
    throw new Error(
      `--sidecar is not a sidecar template: ${cause instanceof z.ZodError ? z.prettifyError(cause) : 'it is not JSON'}`,
    );
  }
}

import type { z } from 'zod';

export const GROUP = 'sluice.dev';
export const VERSION = 'v1';
export const API_VERSION = `${GROUP}/${VERSION}`;

export interface PrinterColumn {
  readonly name: string;
  readonly type: 'string' | 'boolean' | 'integer';
  readonly jsonPath: string;
}

/** All that is needed to generate a kind's CRD and its reference. */
export interface KindDefinition {
  readonly plural: string;
  readonly shortNames: readonly string[];
  readonly description: string;
  readonly spec: z.ZodObject;
  /** For a kind of which there is only one. */
  readonly onlyName?: string;
  readonly columns: readonly PrinterColumn[];
}

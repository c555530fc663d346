import type { Standing } from './wire.ts';

export interface Reading {
  readonly standing: Standing;
  /** It is not called when a later reading has been asked for meanwhile. */
  show(): void;
}

export interface Screen {
  readonly element: HTMLElement;
  read(): Promise<Reading>;
}

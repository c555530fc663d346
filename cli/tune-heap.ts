import { setFlagsFromString } from 'node:v8';

/**
 * V8 takes a place whose objects have outlived a few collections, as they do while streams are open, for one that makes
 * lasting objects, and from then on puts them straight into the old generation. Each keeps its whole call, prompt and
 * all, until a full collection. Node takes this flag on its command line only, and not in NODE_OPTIONS.
 */
export const keepCallsYoung = (): void => setFlagsFromString('--no-allocation-site-pretenuring');

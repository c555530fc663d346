import { CannotExpress, type MediaPart } from './prompt.ts';

/** Reads a link or a data URL. The gateway never fetches a link itself. */
export function mediaSource(url: string, field: string): MediaPart['source'] {
  if (/^https?:\/\//i.test(url)) return { url };
  const [prefix, mediaType] = /^data:([\w.+-]{1,64}\/[\w.+-]{1,128})(?:;[^;,]{1,256}){0,4};base64,/i.exec(url) ?? [];
  if (!prefix || !mediaType) throw new CannotExpress(field, 'must be an http link or a base64 data URL');
  return { mediaType: mediaType.toLowerCase().replace('image/jpg', 'image/jpeg'), base64: url.slice(prefix.length) };
}

/** The form that OpenAI's dialects take. */
export const mediaURL = ({ source }: MediaPart): string =>
  'url' in source ? source.url : `data:${source.mediaType};base64,${source.base64}`;

const USUAL_TYPES = {
  image: ['image/jpeg', 'image/png', 'image/gif', 'image/webp'],
  document: ['application/pdf'],
};

/** Refuses bytes of a type that only some providers read. */
export function checkUsualType({ type, source, field }: MediaPart): void {
  if ('mediaType' in source && !USUAL_TYPES[type].includes(source.mediaType)) {
    throw new CannotExpress(field, `must be ${USUAL_TYPES[type].join(' or ')} for this provider`);
  }
}

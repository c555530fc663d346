import { LRUCache } from 'lru-cache';
import { RE2JS } from 're2js';

const MAX_PATTERNS = 2000;

const compiled = new LRUCache<string, RE2JS>({ max: MAX_PATTERNS });

/** A pattern that runs in linear time. It throws for bad syntax. */
export function compilePattern(source: string): RE2JS {
  const pattern = compiled.get(source) ?? RE2JS.compile(source);
  compiled.set(source, pattern);
  return pattern;
}

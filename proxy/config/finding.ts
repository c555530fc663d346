/** A problem in a policy file, with its place. */
export interface Finding {
  readonly severity: 'error' | 'warning';
  readonly file: string;
  readonly line: number;
  /** Such as `ModelAlias/chat`. */
  readonly object?: string;
  readonly field?: string | undefined;
  readonly message: string;
  readonly suggestion: string;
}

export function formatFinding({ severity, file, line, object, field, message, suggestion }: Finding): string {
  const subject = [object, field].filter(Boolean).join(' ');
  return `${file}:${line}: ${severity}: ${subject && `${subject}: `}${message}. ${suggestion}`;
}

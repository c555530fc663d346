const TOKEN = 'sluice-admin-token';
const PATIENCE_MS = 10_000;

/** A status of 0 means that no answer came. */
export class ApiError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

/** It lasts as long as the tab, and no other tab sees it. */
export const token = {
  get: () => sessionStorage.getItem(TOKEN),
  set: (text: string) => sessionStorage.setItem(TOKEN, text.trim()),
  forget: () => sessionStorage.removeItem(TOKEN),
};

function headers(): Headers {
  try {
    return new Headers({ authorization: `Bearer ${token.get() ?? ''}`, 'content-type': 'application/json' });
  } catch {
    throw new ApiError(401, 'The token has characters that a header cannot carry.');
  }
}

/** With a body it is a POST. The path is relative, so that the console works behind a path prefix. */
export async function ask<Answer>(path: string, body?: object): Promise<Answer> {
  const response = await fetch(`../admin/console/${path}`, {
    headers: headers(),
    signal: AbortSignal.timeout(PATIENCE_MS),
    ...(body && { method: 'POST', body: JSON.stringify(body) }),
  }).catch(() => {
    throw new ApiError(0, 'The gateway did not answer.');
  });
  const answer = await response.json().catch(() => undefined);
  if (response.ok && answer) return answer as Answer;
  throw new ApiError(
    response.status,
    answer?.error?.message ?? `An answer with status ${response.status} made no sense.`,
  );
}

import { type ApiError, token } from './api.ts';
import { h } from './dom.ts';
import { code, notice } from './parts.ts';

/** What is shown in place of a screen when the admin API does not let the page in. */
export function gate({ status }: ApiError, retry: () => void): HTMLElement {
  const variable = code('SLUICE_ADMIN_TOKEN');
  if (status === 403)
    return h(
      'div',
      'card form gate',
      h('h1', {}, 'The console is off'),
      h('p', {}, 'Start the proxy with ', variable, ' set, and reload.'),
    );

  const input = h('input', { type: 'password', required: true, autocomplete: 'off' });
  const form = h(
    'form',
    'card form gate',
    h('h1', {}, 'Sign in'),
    h('p', 'muted', "Give the proxy's ", variable, '. It is kept until this tab closes.'),
    token.get() !== null && h('div', { role: 'alert' }, notice('bad', 'That token was not accepted.')),
    h('label', 'field', h('span', {}, 'Admin token'), input),
    h('button', 'primary', 'Open the console'),
  );
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    token.set(input.value);
    retry();
  });
  return form;
}

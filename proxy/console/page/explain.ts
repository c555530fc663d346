import type { RecentCall } from '../../../store/recent-call.ts';
import { ask } from './api.ts';
import { type Child, h, patch } from './dom.ts';
import { empty, heading, muted, notice } from './parts.ts';
import { verdictParts } from './plan.ts';
import type { Screen } from './screen.ts';
import type { ChoicesView, Question, Verdict } from './wire.ts';

const DIALECTS = ['chat', 'responses', 'messages', 'embeddings'];

const field = (label: string, control: HTMLElement, hint?: string) =>
  h('label', 'field', h('span', {}, label, hint && muted(` ${hint}`)), control);

function readHeaders(text: string): Record<string, string> {
  const lines = text.split('\n').filter((line) => line.trim());
  return Object.fromEntries(
    lines.map((line) => {
      const [, name, value = ''] = /^\s*([\w-]+)\s*:(.*)$/.exec(line) ?? [];
      if (!name) throw new Error(`The header "${line.trim()}" must read like "x-sluice-feature: search".`);
      return [name, value.trim()];
    }),
  );
}

export function explainScreen(): Screen & { fill(call: RecentCall): void } {
  const typed = { spellcheck: 'false', autocomplete: 'off', autocapitalize: 'off' };
  const key = h('input', { ...typed, list: 'keys', required: true });
  const model = h('input', { ...typed, list: 'aliases' });
  const down = h('input', { ...typed, list: 'providers' });
  const dialect = h(
    'select',
    {},
    h('option', { value: '' }, 'Tell from the request'),
    DIALECTS.map((name) => h('option', {}, name)),
  );
  const headers = h('textarea', { ...typed, rows: '3', placeholder: 'x-sluice-data-class: pii' });
  const request = h('textarea', { ...typed, rows: '5', placeholder: 'A one-word prompt, if left empty' });
  const suggestions = h('div');
  const form = h(
    'form',
    'card form',
    field('Key', key, "a GatewayKey's name"),
    field('Alias', model),
    field('API', dialect),
    field('Take as down', down, 'providers or models, with commas'),
    field('Headers', headers, 'one to a line'),
    field('Request', request, 'JSON'),
    h('button', 'primary', 'Explain'),
  );
  const result = h(
    'section',
    { class: 'card verdict', 'aria-label': 'Explanation', 'aria-live': 'polite' },
    empty('Nothing explained yet', 'Name a key and an alias to see where the call would go, and why.'),
  );

  const question = (): Question => ({
    key: key.value.trim(),
    model: model.value.trim() || undefined,
    dialect: dialect.value || undefined,
    request: request.value.trim() || undefined,
    headers: readHeaders(headers.value),
    down: down.value.split(/[,\s]+/).filter(Boolean),
  });
  async function answer(): Promise<Child> {
    try {
      return verdictParts(await ask<Verdict>('explain', question()));
    } catch (cause) {
      return notice('bad', 'Not explained:', (cause as Error).message);
    }
  }
  let asked = 0;
  async function submit(): Promise<void> {
    const turn = ++asked;
    const parts = await answer();
    if (turn !== asked) return;
    patch(result, parts);
    result.scrollIntoView({ block: 'nearest' });
  }
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    void submit();
  });

  const about = 'Plans a call under the present policy. No model is called and nothing is spent';
  return {
    element: h('div', {}, heading('Explain a call', about), h('div', 'explain', form, result), suggestions),
    async read() {
      const { standing, ...names } = await ask<ChoicesView>('choices');
      const lists = Object.entries(names).map(([id, values]) =>
        h(
          'datalist',
          { id },
          values.map((value) => h('option', { value })),
        ),
      );
      return { standing, show: () => patch(suggestions, lists) };
    },
    fill(call) {
      form.reset();
      key.value = call.key ?? '';
      model.value = call.askedAlias ?? call.alias ?? '';
      dialect.value = DIALECTS.find((name) => call.endpoint.includes(name)) ?? '';
      headers.value = Object.entries({
        feature: call.feature,
        user: call.user,
        'data-class': call.dataClasses.join(','),
      })
        .flatMap(([name, value]) => (value ? `x-sluice-${name}: ${value.replace(/\s/g, ' ')}` : []))
        .join('\n');
      void submit();
    },
  };
}

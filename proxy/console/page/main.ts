import { ApiError, token } from './api.ts';
import { callsScreen } from './calls.ts';
import { patch } from './dom.ts';
import { explainScreen } from './explain.ts';
import { clock } from './format.ts';
import { badge, notice } from './parts.ts';
import type { Reading, Screen } from './screen.ts';
import { gate } from './sign-in.ts';
import { spendScreen } from './spend.ts';
import { caveats, provenance, reachBadge } from './standing.ts';
import { trafficScreen } from './traffic.ts';

const REFRESH_MS = 2000;

function byId(id: string): HTMLElement {
  const element = document.getElementById(id);
  if (!element) throw new Error(`The page has no #${id}.`);
  return element;
}
const [main, notices, reach, footer, pause] = [
  byId('main'),
  byId('notices'),
  byId('reach'),
  byId('footer'),
  byId('pause'),
];

const [traffic, explain] = [trafficScreen(refresh), explainScreen()];
const calls = callsScreen((call) => {
  explain.fill(call);
  location.hash = '#explain';
});
const screens = new Map<string, Screen>([
  ['#traffic', traffic],
  ['#spend', spendScreen(refresh)],
  ['#calls', calls],
  ['#explain', explain],
]);
/** When each screen's figures were read. */
const readAt = new Map<Screen, number>();
let screen = traffic;
let paused = false;
let turn = 0;
let timer: number | undefined;

const isSignedIn = () => ['fresh', 'stale'].includes(document.body.dataset.state ?? '');

async function refresh(): Promise<void> {
  clearTimeout(timer);
  const own = ++turn;
  const outcome = await screen.read().catch((cause: Error) => cause);
  if (own !== turn) return;
  if (outcome instanceof ApiError && [401, 403].includes(outcome.status)) return lockOut(outcome);

  document.body.dataset.state = outcome instanceof Error ? 'stale' : 'fresh';
  present(screen.element);
  if (outcome instanceof Error) showFault(outcome);
  else showReading(outcome);
  if (!paused && !document.hidden) timer = setTimeout(refresh, REFRESH_MS);
}

function present(element: HTMLElement): void {
  if (main.firstChild === element) return;
  main.querySelector('dialog')?.close();
  main.replaceChildren(element);
  scrollTo(0, 0);
}

function showReading({ standing, show }: Reading): void {
  show();
  readAt.set(screen, standing.now);
  patch(reach, paused && badge('warn', 'Paused'), reachBadge(standing));
  patch(notices, caveats(standing));
  patch(footer, provenance(standing));
}

function showFault({ message }: Error): void {
  const time = readAt.get(screen);
  const shown = time ? `What is below was read at ${clock(time)} UTC.` : 'There is nothing to show yet.';
  patch(reach, badge('bad', 'Not live'));
  patch(notices, notice('bad', message, shown, !paused && ' Trying again.'));
}

function lockOut(cause: ApiError): void {
  document.body.dataset.state = 'locked';
  for (const element of [reach, notices, footer]) patch(element);
  present(gate(cause, refresh));
  token.forget();
  main.querySelector('input')?.focus();
}

/** A token in the fragment is taken, and wiped from the address bar and this entry of the history. */
function navigate(): void {
  const given = new URLSearchParams(location.hash.slice(1).replaceAll('+', '%2B')).get('token');
  if (given !== null) {
    token.set(given);
    history.replaceState(null, '', location.pathname);
  }
  screen = screens.get(location.hash) ?? traffic;
  for (const link of document.querySelectorAll<HTMLAnchorElement>('nav a')) {
    link.ariaCurrent = screens.get(link.hash) === screen ? 'page' : null;
    if (link.ariaCurrent) document.title = `${link.text} · Sluice`;
  }
  if (isSignedIn()) present(screen.element);
  void refresh();
}

pause.addEventListener('click', () => {
  paused = !paused;
  pause.textContent = paused ? 'Resume' : 'Pause';
  void refresh();
});
byId('sign-out').addEventListener('click', () => {
  token.forget();
  location.reload();
});
document.addEventListener('visibilitychange', () => {
  if (!document.hidden && !paused && isSignedIn()) void refresh();
});
addEventListener('hashchange', navigate);
navigate();

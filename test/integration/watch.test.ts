import { KubeConfig } from '@kubernetes/client-node';
import { pino } from 'pino';
import { expect, onTestFinished, test } from 'vitest';
import { CONFIG_MAPS, KubeApi } from '../../kube/api.ts';
import { Mirror } from '../../kube/mirror.ts';
import { jsonReply, scriptedProvider } from '../support/providers.ts';

// A real API server cannot be made to do these on cue. The cluster tests restart one.
test.each([
  ['a 410 status', jsonReply({ message: 'too old' }, 410)],
  ['a 410 event', jsonReply({ type: 'ERROR', object: { code: 410, message: 'too old' } })],
  ['silence before its headers', () => {}],
  ['silence after them', (response) => response.flushHeaders()],
])('after %s, a watch lists again and drops what has gone', async (_, fault) => {
  let lists = 0;
  const { url } = await scriptedProvider((response, { path }) => {
    if (path.includes('watch=true')) return fault(response);
    const items = [{ metadata: { name: ++lists === 1 ? 'old' : 'new' } }];
    return jsonReply({ metadata: { resourceVersion: String(lists) }, items })(response);
  });
  const config = new KubeConfig();
  config.loadFromClusterAndUser({ name: 'test', server: url, skipTLSVerify: true }, { name: 'test' });
  config.loadFromOptions({
    ...config,
    contexts: [{ name: 'test', cluster: 'test', user: 'test' }],
    currentContext: 'test',
  });
  const mirror = new Mirror(new KubeApi(config, 'default'), CONFIG_MAPS, {
    onChange() {},
    log: pino({ enabled: false }),
    silenceMs: 200,
  });
  onTestFinished(() => mirror.stop());

  await expect.poll(() => mirror.list().map(({ metadata }) => metadata.name)).toEqual(['new']);
});

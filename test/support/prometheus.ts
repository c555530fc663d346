import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, start } from './process.ts';
import { scratchFolder } from './scratch.ts';

/** A real Prometheus, which scrapes one proxy often and labels it as a ServiceMonitor would. */
export async function startPrometheus(port, adminUrl, namespace) {
  const cwd = scratchFolder();
  const targets = [{ targets: [new URL(adminUrl).host], labels: { namespace } }];
  const config = { scrape_configs: [{ job_name: 'sluice', scrape_interval: '500ms', static_configs: targets }] };
  writeFileSync(join(cwd, 'config.yaml'), JSON.stringify(config));
  const flags = ['--config.file=config.yaml', '--storage.tsdb.path=data', `--web.listen-address=127.0.0.1:${port}`];
  const server = start('prometheus', flags, { cwd });
  await server.waitFor(/Server is ready/);
  return server;
}

export async function prometheusAddress() {
  const port = await freePort();
  return { port, url: `http://127.0.0.1:${port}` };
}

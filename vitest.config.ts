import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const project = (name: string, include: string[], options = {}) => ({
  extends: true as const,
  test: { name, include, ...options },
});

export default defineConfig({
  test: {
    // These only bound a hang. No test passes or fails on speed.
    testTimeout: 60_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 30_000, interval: 20 } },
    maxWorkers: Math.max(2, availableParallelism() >> 1),
    setupFiles: ['test/support/seed.ts', 'test/support/loopback-only.ts'],
    projects: [
      project('unit', ['{cli,crds,kube,operator,policy,proxy,simulator,store}/**/*.test.ts']),
      project('integration', ['test/{integration,project,store}/**/*.test.ts']),
      project('recordings', ['test/recordings/**/*.test.ts']),
      project('clients', ['test/clients/*.test.ts'], { testTimeout: 120_000 }),
      project('cluster', ['test/cluster/**/*.test.ts'], { globalSetup: ['test/support/kube-tools/setup.ts'] }),
      project('chaos', ['test/chaos/*.test.ts'], { globalSetup: ['test/support/kube-tools/setup.ts'] }),
      project('fuzz', ['test/fuzz/*.test.ts']),
      project('bench', ['test/bench/**/*.test.ts'], {
        globalSetup: ['test/support/kube-tools/setup.ts'],
        testTimeout: 600_000,
      }),
      project('live', ['test/live/**/*.test.ts'], { hookTimeout: 1_800_000, testTimeout: 300_000 }),
    ],
  },
});

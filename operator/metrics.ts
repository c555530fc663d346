import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { Report } from '../policy/compile/report.ts';

export type OperatorMetrics = ReturnType<typeof createOperatorMetrics>;

export function createOperatorMetrics() {
  const registry = new Registry();
  const registers = [registry];
  collectDefaultMetrics({ register: registry });

  const leader = new Gauge({
    name: 'sluice_operator_leader',
    help: 'Whether this operator holds the Lease.',
    registers,
  });
  const objects = new Gauge({
    name: 'sluice_operator_objects',
    help: 'Objects, by what became of them.',
    labelNames: ['kind', 'outcome'],
    registers,
  });
  const tasks = new Histogram({
    name: 'sluice_operator_task_duration_seconds',
    help: "Runs of the operator's tasks.",
    labelNames: ['task', 'result'],
    buckets: [0.01, 0.05, 0.25, 1, 5, 30],
    registers,
  });
  const published = new Counter({ name: 'sluice_operator_publications_total', help: 'Snapshots written.', registers });

  return {
    registry,
    leader,
    published,
    countObjects(reports: readonly Report[]): void {
      objects.reset();
      for (const { resource, outcome } of reports) objects.inc({ kind: resource.kind, outcome });
    },
    timed: (task: string, run: () => Promise<void>) => async () => {
      const end = tasks.startTimer({ task });
      await run().catch((cause) => {
        end({ result: 'error' });
        throw cause;
      });
      end({ result: 'ok' });
    },
  };
}

import { Counter, Gauge, Histogram, type Registry } from 'prom-client';
import { seriesLimit } from './series-limit.ts';

const MAX_SERIES = 10_000;
const SECONDS_BUCKETS = [0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 20, 40, 80, 160, 320, 640];

export type Instruments = ReturnType<typeof instrumentsFor>;

/** Makes metrics whose label sets are bounded. */
export function instrumentsFor(registry: Registry) {
  const registers = [registry];
  return {
    counter<Label extends string>(name: string, help: string, labelNames: Label[]) {
      const metric = new Counter({ name, help, labelNames, registers });
      const bounded = seriesLimit(MAX_SERIES);
      return (labels: Record<Label, string>, amount = 1) => metric.inc(bounded(labels), amount);
    },

    latency<Label extends string>(name: string, help: string, labelNames: Label[], buckets = SECONDS_BUCKETS) {
      const metric = new Histogram({ name, help, labelNames, buckets, registers });
      const bounded = seriesLimit(MAX_SERIES / 4);
      return (labels: Record<Label, string>, milliseconds: number) =>
        metric.observe(bounded(labels), milliseconds / 1000);
    },

    gauge<Label extends string>(name: string, help: string, labelNames: Label[]) {
      const metric = new Gauge({ name, help, labelNames, registers });
      const bounded = seriesLimit(MAX_SERIES);
      return {
        set: (labels: Record<Label, string>, value: number) => metric.set(bounded(labels), value),
        reset: () => metric.reset(),
      };
    },

    /** A gauge that is read at each scrape, from something that is itself bounded. */
    reading<Label extends string>(
      name: string,
      help: string,
      labelNames: Label[],
      read: () => (readonly [Record<Label, string>, number])[],
    ): void {
      new Gauge({
        name,
        help,
        labelNames,
        registers,
        collect() {
          this.reset();
          for (const [labels, value] of read()) this.set(labels, value);
        },
      });
    },
  };
}

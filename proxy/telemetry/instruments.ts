import { Gauge, type Metric, type Registry } from 'prom-client';
import { Series } from './series.ts';

const MAX_SERIES = 10_000;
const SECONDS_BUCKETS = [0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 20, 40, 80, 160, 320, 640];

export type Instruments = ReturnType<typeof instrumentsFor>;

/** Makes metrics whose label sets are bounded. A call only adds to a number; prom-client sees them at a scrape. */
export function instrumentsFor(registry: Registry) {
  const registers = [registry];
  function register(type: string, name: string, help: string, labelNames: string[], values: () => object[]): void {
    const get = async () => ({ name, help, type, values: values() });
    registry.registerMetric({ name, help, type, labelNames, get } as unknown as Metric);
  }
  function numbers(type: string, name: string, help: string, labelNames: string[]) {
    const series = new Series(labelNames, MAX_SERIES, () => ({ value: 0 }));
    register(type, name, help, labelNames, () => series.all.map(([labels, { value }]) => ({ labels, value })));
    if (labelNames.length === 0) series.of({});
    return series;
  }

  return {
    counter<Label extends string>(name: string, help: string, labelNames: Label[]) {
      const series = numbers('counter', name, help, labelNames);
      return (labels: Record<Label, string>, amount = 1) => {
        series.of(labels).value += amount;
      };
    },

    latency<Label extends string>(name: string, help: string, labelNames: Label[], buckets = SECONDS_BUCKETS) {
      const bounds = [...buckets, Infinity];
      const series = new Series(labelNames, MAX_SERIES / 4, () => ({ counts: bounds.map(() => 0), sum: 0 }));
      register('histogram', name, help, labelNames, () =>
        series.all.flatMap(([labels, { counts, sum }]) => {
          let count = 0;
          const cumulative = counts.map((more, index) => {
            count += more;
            return { metricName: `${name}_bucket`, labels: { le: buckets[index] ?? '+Inf', ...labels }, value: count };
          });
          return [
            ...cumulative,
            { metricName: `${name}_sum`, labels, value: sum },
            { metricName: `${name}_count`, labels, value: count },
          ];
        }),
      );
      return (labels: Record<Label, string>, milliseconds: number) => {
        const seconds = milliseconds / 1000;
        const histogram = series.of(labels);
        const index = bounds.findIndex((bound) => seconds <= bound);
        histogram.counts[index] = (histogram.counts[index] ?? 0) + 1;
        histogram.sum += seconds;
      };
    },

    gauge<Label extends string>(name: string, help: string, labelNames: Label[]) {
      const series = numbers('gauge', name, help, labelNames);
      return {
        set(labels: Record<Label, string>, value: number) {
          series.of(labels).value = value;
        },
        reset: () => series.reset(),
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

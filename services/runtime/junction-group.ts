/**
 * Runs one service for each of several junctions in one process, behind one set of health routes. A process that
 * wakes for every message spends most of its time waking; one that serves many junctions finds work waiting.
 */
import { setMaxListeners } from 'node:events';
import { AggregatorRegistry, type Registry } from 'prom-client';
import { serveHealth, type HealthAddress, type Metrics } from './health.js';
import type { Logger } from './log.js';
import { aborted } from './shutdown.js';

export interface JunctionService<Result> {
  readonly junctionId: string;
  /** Its metrics, labelled with its junction. */
  readonly registry: Registry;
  notReady(): string | undefined;
  serve(signal: AbortSignal): Promise<Result>;
}

export interface GroupOptions {
  readonly health: HealthAddress;
  /** Metrics that belong to no one junction. */
  readonly registry?: Registry;
  readonly log: Logger;
  readonly signal: AbortSignal;
}

function merged(registries: readonly Registry[], shared: Registry | undefined): Metrics {
  return {
    contentType: registries[0].contentType,
    async metrics() {
      const samples = await Promise.all(registries.map((registry) => registry.getMetricsAsJSON()));
      // Aggregation would drop some of a process's own metrics, such as its start time.
      return (await AggregatorRegistry.aggregate(samples).metrics()) + ((await shared?.metrics()) ?? '');
    },
  };
}

/** Resolves when all have ended. The first to fail stops the rest in good order, and its error is thrown. */
export async function serveJunctions<Result>(
  services: readonly JunctionService<Result>[],
  { health: address, registry, log, signal }: GroupOptions,
): Promise<Result[]> {
  const named = ({ junctionId }: JunctionService<Result>, text: string): string =>
    services.length > 1 ? `${junctionId}: ${text}` : text;
  const notReady = (): string | undefined => {
    const reasons = services.flatMap((service) => {
      const reason = service.notReady();
      return reason === undefined ? [] : named(service, reason);
    });
    return reasons.length > 0 ? reasons.join('\n') : undefined;
  };
  const registries = services.map((service) => service.registry);
  const health = await serveHealth(address, { notReady, registry: merged(registries, registry), log });

  const stop = new AbortController();
  setMaxListeners(services.length, stop.signal);
  void aborted(signal).then(() => stop.abort());
  const failures: unknown[] = [];
  const runs = services.map((service) => service.serve(stop.signal));
  runs.forEach((run, i) =>
    run.catch((error: unknown) => {
      if (error instanceof Error) error.message = named(services[i], error.message);
      failures.push(error);
      stop.abort();
    }),
  );
  await Promise.allSettled(runs);
  health?.close();
  if (failures.length > 0) throw failures[0];
  return Promise.all(runs);
}

/** What the monitor measures, for Prometheus. */
import { Counter, Histogram, Registry } from 'prom-client';
import type { MonitorFrame } from '../monitor.js';

const DELAY_BUCKETS_S = [0.25, 0.5, 1, 2, 4, 8, 15, 30, 60, 120, 300];

export function monitorMetrics(junctionId: string): { registry: Registry; count(frame: MonitorFrame): void } {
  const registry = new Registry();
  registry.setDefaultLabels({ junction: junctionId });
  const registers = [registry];
  const delay = new Histogram({
    name: 'paim_trip_delay_seconds',
    help: 'Delay of each trip that ended',
    buckets: DELAY_BUCKETS_S,
    registers,
  });
  const fuel = new Counter({
    name: 'paim_trip_fuel_millilitres_total',
    help: 'Fuel of the trips that ended',
    registers,
  });
  const collisions = new Counter({
    name: 'paim_collisions_total',
    help: 'Pairs of bodies that overlapped',
    registers,
  });
  return {
    registry,
    count(frame) {
      collisions.inc(frame.collisions.length);
      for (const trip of frame.trips) {
        delay.observe(trip.delayS);
        fuel.inc(trip.fuelMl);
      }
    },
  };
}

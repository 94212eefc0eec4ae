/** A run summary for people to read. */
import { printable } from '../runtime/printable.js';
import type { LiveSummary } from './monitor.js';

export function summaryText(summary: LiveSummary): string {
  const seconds = (value: number): string => `${value.toFixed(2)} s`;
  const { byPolicy = [] } = summary;
  const rows = [
    ['policy', summary.policy],
    ...byPolicy.map(({ policy, durationS, completed, ownTrips, delayMeanS }) => [
      '',
      `${policy} for ${durationS.toFixed(0)} s: ${completed} through, ${ownTrips} its own` +
        (ownTrips > 0 ? `, with a mean delay of ${seconds(delayMeanS)}` : ''),
    ]),
    ...(byPolicy.length > 0
      ? [['', "a policy's own trips met no other policy or its queue; the figures below cover all trips"]]
      : []),
    ['vehicles', `${summary.completed} of ${summary.offered} through`],
    ['collisions', String(summary.collisions)],
    [
      'delay',
      `mean ${seconds(summary.delayMeanS)}, standard deviation ${seconds(summary.delayStdDevS)}, longest ${seconds(summary.delayMaxS)}`,
    ],
    ['delay from entry', `mean ${seconds(summary.delayFromEntryMeanS)}`],
    ...(summary.pedestrians > 0
      ? [
          [
            'pedestrians',
            `${summary.pedestrians}; wait mean ${seconds(summary.pedestrianWaitMeanS)}, longest ${seconds(summary.pedestrianWaitMaxS)}`,
          ],
        ]
      : []),
    ['throughput', `${summary.throughputVehPerH.toFixed(0)} veh/h`],
    ['fuel', `${summary.fuelMlPerVeh.toFixed(1)} ml a vehicle`],
    ['messages', `${summary.messagesPerVeh.toFixed(1)} a vehicle`],
  ];
  return rows.map(([label, value]) => `${label.padEnd(18)}${printable(value)}\n`).join('');
}

/** The process of one vehicle under `paim fleet --process-per-vehicle`. */
import { Topics } from '../../../protocol/topics.js';
import { nowS } from '../../runtime/clock.js';
import { messageOf, RunError } from '../../runtime/errors.js';
import { aborted, shutdownSignal } from '../../runtime/shutdown.js';
import { LiveVehicle } from '../../vehicle/live/live-vehicle.js';
import { randomLaps } from '../../vehicle/tour/itinerary.js';
import type { Job, WorkerNews } from './processes.js';

function tell(news: WorkerNews): void {
  if (process.connected) process.send?.(news, () => undefined);
}

async function work(job: Job): Promise<void> {
  const vehicle = new LiveVehicle({
    ...job,
    topics: new Topics(job.junctionId),
    wantedAtS: nowS() + job.wantedInS,
    waitS: Infinity,
    onEvent: tell,
    onTrouble: (trouble) => tell({ type: 'link', trouble }),
    bodyOn: () => ({ figures: job.figures }),
    errandOn(junction) {
      const course = junction.course(job.movementId, job.vehicleClass);
      if (!course) throw new RunError('the map has changed');
      return { course, itinerary: job.laps && randomLaps(job.laps, job.name) };
    },
  });
  void aborted(shutdownSignal()).then(() => vehicle.leave());
  await vehicle.drive();
}

process.channel?.ref();
process.once('message', (job: Job) => {
  process.channel?.unref();
  work(job).catch((error) => {
    tell({ type: 'failed', reason: messageOf(error) });
    process.exitCode = 1;
  });
});
tell({ type: 'ready' });

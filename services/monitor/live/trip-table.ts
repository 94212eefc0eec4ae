/** The table of trips: one row for each, as it ends. */
import { csvCell } from '../../runtime/csv.js';
import { FileWriter } from '../../runtime/file-writer.js';
import type { Trip } from '../measures.js';

export class TripTable {
  private readonly file: FileWriter;

  constructor(path: string) {
    this.file = new FileWriter(path);
    this.file.write('id,vin,class,approach,turn,exit,wanted,entered,ended,delay,delay_from_entry,policy\n');
    this.file.flush();
  }

  /** `elapsedOf` turns a trip's times into those of the trace. A day's rows must outlast a crash, so each is flushed. */
  write(trip: Trip, policy: string, elapsedOf: (timeS: number) => number): void {
    const { route, vehicleClass } = trip.course;
    const who = [trip.name, trip.vin, vehicleClass.name, route.from.arm, route.movement.turn, route.to.arm];
    const times = [trip.wantedAtS, trip.enteredAtS, trip.endedAtS].map(elapsedOf);
    const figures = [...times, trip.delayS, trip.delayFromEntryS].map((timeS) => timeS.toFixed(3));
    this.file.write(`${[...who.map(csvCell), ...figures, csvCell(policy)].join(',')}\n`);
    this.file.flush();
  }

  close(): void {
    this.file.close();
  }
}

/** The trace file: one row for each vehicle and person on the road, every 0.1 s. */
import type { Detection, State } from '../../../protocol/messages.js';
import type { Rectangle } from '../collisions.js';
import { csvCell } from '../../runtime/csv.js';
import { FileWriter } from '../../runtime/file-writer.js';

export class TraceWriter {
  private readonly file: FileWriter;

  constructor(path: string) {
    this.file = new FileWriter(path);
    this.file.write('time,id,x,y,heading,speed,length,width\n');
  }

  write(timeS: number, states: readonly State[], people: readonly Detection[] = []): void {
    const time = timeS.toFixed(3);
    for (const state of states) this.row(time, state.name || state.sender, state);
    for (const person of people) this.row(time, person.id, person);
  }

  private row(time: string, id: string, body: Rectangle & { speedMps: number }): void {
    const { xM, yM, headingRad, speedMps, lengthM, widthM } = body;
    const motion = `${xM.toFixed(4)},${yM.toFixed(4)},${headingRad.toFixed(5)},${speedMps.toFixed(4)}`;
    this.file.write(`${time},${csvCell(id)},${motion},${lengthM.toFixed(3)},${widthM.toFixed(3)}\n`);
  }

  close(): void {
    this.file.close();
  }
}

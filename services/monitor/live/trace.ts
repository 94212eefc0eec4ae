/** The trace file: one row for each vehicle on the road, every 0.1 s. */
import type { State } from '../../../protocol/messages.js';
import { csvCell } from '../../runtime/csv.js';
import { FileWriter } from '../../runtime/file-writer.js';

export class TraceWriter {
  private readonly file: FileWriter;

  constructor(path: string) {
    this.file = new FileWriter(path);
    this.file.write('time,id,x,y,heading,speed,length,width\n');
  }

  write(timeS: number, states: readonly State[]): void {
    const time = timeS.toFixed(3);
    for (const { name, sender, xM, yM, headingRad, speedMps, lengthM, widthM } of states) {
      const motion = `${xM.toFixed(4)},${yM.toFixed(4)},${headingRad.toFixed(5)},${speedMps.toFixed(4)}`;
      this.file.write(
        `${time},${csvCell(name || sender)},${motion},${lengthM.toFixed(3)},${widthM.toFixed(3)}\n`,
      );
    }
  }

  close(): void {
    this.file.close();
  }
}

/** Reads a trace or a recording, telling which it is from its first line. */
import type { JunctionSpec } from '../../../protocol/junction.js';
import { InputError, messageOf } from '../../runtime/errors.js';
import { printable } from '../../runtime/printable.js';
import { RecordingReader } from './from-recording.js';
import { TraceReader } from './from-trace.js';
import { readLines } from './lines.js';
import type { Run } from './frame-store.js';

const CAUSES: Record<string, string> = {
  ENOENT: 'no such file',
  EACCES: 'permission denied',
  Z_DATA_ERROR: 'its gzip data is damaged',
};

/** `junction` is the map for a trace. A recording holds its own. */
export async function loadRun(
  path: string,
  junction: JunctionSpec,
  onProgress: (share: number) => void = () => undefined,
): Promise<Run> {
  try {
    let reader: RecordingReader | TraceReader | undefined;
    let lineNumber = 0;
    const notes: string[] = [];
    for await (const lines of readLines(path, onProgress, notes)) {
      for (const line of lines) {
        lineNumber++;
        if (line.trim() === '') continue;
        reader ??= line.trimStart().startsWith('{') ? new RecordingReader() : new TraceReader(junction);
        reader.read(line, lineNumber);
      }
    }
    const run = reader?.finish();
    if (!run || run.store.frames === 0) throw new InputError('holds nothing to replay');
    run.store.seal();
    return { ...run, notes: [...run.notes, ...notes] };
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (!(error instanceof InputError) && !code) throw error;
    throw new InputError(printable(`${path}: ${CAUSES[code ?? ''] ?? messageOf(error)}`));
  }
}

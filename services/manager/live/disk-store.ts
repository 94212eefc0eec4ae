/** Saves the manager's state in the background, and notices a slow disk. */
import { nowS } from '../../runtime/clock.js';
import type { Logger } from '../../runtime/log.js';
import { ThrottledLog } from '../../runtime/throttled-log.js';
import type { BackgroundStore } from '../state/saver.js';
import { snapshotSchema, type Snapshot } from '../state/snapshot.js';
import { StateFile } from './state-file.js';

/** Each Confirm waits for up to two saves. Past the first limit that adds delay; past the second, many plans come too late. */
const SLOW_S = 0.2;
const TOO_SLOW_S = 0.75;
/** By now the plans that were given before the disk stopped have ended, and a standby may as well take over. */
const HUNG_S = 30;

export interface DiskStoreOptions {
  readonly directory: string;
  readonly junctionId: string;
  readonly log: Logger;
  onSaved(tookS: number): void;
  /** The store then stays busy, so that nothing which rests on that save is ever sent. */
  onFailure(error: unknown): void;
}

export class DiskStore implements BackgroundStore {
  /** Resolves once no save is under way. */
  idle = Promise.resolve();
  private readonly file: StateFile<Snapshot>;
  private readonly warnings: ThrottledLog;
  private begunAtS: number | undefined;
  private lastTookS = 0;

  constructor(private readonly options: DiskStoreOptions) {
    const { directory, junctionId, log } = options;
    this.warnings = new ThrottledLog(log);
    this.file = new StateFile({
      directory,
      junctionId,
      schema: snapshotSchema,
      onDamage: (reason, keptAs) => log.warn({ keptAs }, `not using the state file: ${reason}`),
    });
  }

  get busy(): boolean {
    return this.begunAtS !== undefined;
  }

  /** Set while the disk is too slow for the junction to work. */
  get trouble(): string | undefined {
    return this.saveS > TOO_SLOW_S
      ? `the disk is too slow: saving the state takes over ${TOO_SLOW_S} s`
      : undefined;
  }

  get isHung(): boolean {
    return nowS() - (this.begunAtS ?? Infinity) > HUNG_S;
  }

  prepare(): void {
    this.file.prepare();
  }

  load(): Snapshot | undefined {
    return this.file.load();
  }

  save(snapshot: Snapshot): void {
    const begunAtS = (this.begunAtS = nowS());
    this.idle = this.file.write(snapshot).then(
      () => {
        this.begunAtS = undefined;
        this.lastTookS = nowS() - begunAtS;
        if (this.lastTookS > SLOW_S) {
          const fields = { path: this.file.path, saveS: Number(this.lastTookS.toFixed(2)) };
          this.warnings.warn('slow', fields, 'the disk is slow, and each Confirm waits for it');
        }
        this.options.onSaved(this.lastTookS);
      },
      (error) => this.options.onFailure(error),
    );
  }

  private get saveS(): number {
    return Math.max(this.lastTookS, nowS() - (this.begunAtS ?? Infinity));
  }
}

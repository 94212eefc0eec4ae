/** Numbers the saves of the manager's state, so that a message can wait for the one that it rests on. */
import type { Snapshot, SnapshotStore } from './snapshot.js';

/** An idle manager saves this often, to show that no other can have been in office since. */
const SAVE_EVERY_S = 3;
/** No guess at where a vehicle will be is good for longer. */
const LONGEST_WAIT_S = 2;

export interface BackgroundStore extends SnapshotStore {
  /** True from `save` until that snapshot is durable. A store that is durable at once leaves it out. */
  readonly busy?: boolean;
}

/** One save runs at a time, and all that changes meanwhile goes into the next. */
export class Saver {
  /** The first save that holds every change so far. */
  needed = 0;
  private begun = 0;
  private begunAtS = -Infinity;
  private isTiming = false;
  private tookS = 0;

  constructor(private readonly store: BackgroundStore | undefined) {}

  /** The last save that is durable. */
  get done(): number {
    return this.store?.busy ? this.begun - 1 : this.begun;
  }

  /** How long a change that is made now will take to become durable, if saves go on as the last one went. */
  waitS(nowS: number): number {
    const leftS = this.store?.busy ? Math.max(0, this.begunAtS + this.tookS - nowS) : 0;
    return Math.min(LONGEST_WAIT_S, leftS + this.tookS);
  }

  noteChange(): void {
    if (this.store) this.needed = this.begun + 1;
  }

  saveIfDue(snapshot: () => Snapshot, nowS: number): void {
    const { store } = this;
    if (!store || store.busy) return;
    if (this.isTiming) this.tookS = nowS - this.begunAtS;
    this.isTiming = false;
    if (this.needed <= this.begun && nowS - this.begunAtS < SAVE_EVERY_S) return;
    store.save(snapshot());
    this.isTiming = store.busy ?? false;
    this.begun++;
    this.begunAtS = nowS;
  }
}

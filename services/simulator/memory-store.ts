import { snapshotSchema, type Snapshot, type SnapshotStore } from '../manager/state/snapshot.js';

/** A disk: what is loaded has been through JSON, as from a file. */
export function memoryStore(): SnapshotStore {
  let saved: Snapshot | undefined;
  return {
    load: () => saved && snapshotSchema.parse(JSON.parse(JSON.stringify(saved))),
    save: (snapshot) => void (saved = snapshot),
  };
}

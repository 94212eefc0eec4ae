/** Cuts a failing scene down to the few vehicles and faults that it needs, so that a person can follow it. */
import { play } from './play.js';
import { fleetOf, type Scene } from './scene.js';

type List = 'faults' | 'vehicles' | 'people';

function without(scene: Scene, list: List, from: number, count: number): Scene {
  const smaller = { ...scene, [list]: scene[list]?.toSpliced(from, count) };
  const gone = (of: string): boolean => {
    const names = ({ vehicles }: Scene): string[] =>
      vehicles.flatMap((vehicle) => [vehicle.id, `fleet:${fleetOf(vehicle, scene.fleetPerArm)}`]);
    return names(scene).includes(of) && !names(smaller).includes(of);
  };
  return { ...smaller, faults: smaller.faults.filter((fault) => !('of' in fault && gone(fault.of))) };
}

/** Leaves out ever shorter stretches of each list, for as long as the scene still fails in the same kind of way. */
export function shrink(failing: Scene): Scene {
  const kind = play(failing).violations[0]?.kind;
  if (!kind) return failing;
  let scene = failing;
  for (const list of ['people', 'faults', 'vehicles', 'faults'] as const) {
    for (let count = scene[list]?.length ?? 0; count >= 1; count = Math.floor(count / 2)) {
      for (let end = scene[list]?.length ?? 0; end > 0; end -= count) {
        const smaller = without(scene, list, Math.max(0, end - count), Math.min(count, end));
        if (smaller.vehicles.length > 0 && play(smaller).violations[0]?.kind === kind) scene = smaller;
      }
    }
  }
  return scene;
}

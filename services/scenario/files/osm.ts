/** People bring OpenStreetMap extracts, which SUMO's netconvert must first turn into a network. */
import { InputError } from '../../runtime/errors.js';
import { excerpt } from './wording.js';

export const OSM_ADVICE =
  'is an OpenStreetMap extract; turn it into a SUMO network with `netconvert --osm-files`, and give that to ' +
  '`paim import sumo`. The recipe is under "From OpenStreetMap" in docs/your-junction.md';

/** By its name, before anything is read: an extract may be huge, or in a binary form. */
export function refuseOsm(path: string): void {
  if (/\.(?:osm(?:\.xml)?(?:\.(?:gz|bz2))?|pbf)$/i.test(path))
    throw new InputError(`${excerpt(path, 400)} ${OSM_ADVICE}`);
}

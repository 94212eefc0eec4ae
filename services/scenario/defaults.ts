/** The rules and vehicle classes that a scenario starts from. */
import type { Rules, VehicleClass } from '../../protocol/junction.js';

export const DEFAULT_RULES: Rules = {
  brakingMps2: 3,
  emergencyBrakingMps2: 7,
  lateralMps2: 4,
  standstillGapM: 2,
  headwayS: 0.5,
  marginS: 0.5,
  radioRangeM: 250,
};

export const DEFAULT_CLASSES: readonly VehicleClass[] = [
  {
    name: 'car',
    lengthM: 4.5,
    widthM: 1.8,
    wheelbaseM: 2.7,
    massKg: 1600,
    accelerationMps2: 2.5,
    priority: 'normal',
  },
  {
    name: 'van',
    lengthM: 5.5,
    widthM: 2,
    wheelbaseM: 3.3,
    massKg: 2600,
    accelerationMps2: 2,
    priority: 'normal',
  },
  {
    name: 'bus',
    lengthM: 12,
    widthM: 2.5,
    wheelbaseM: 6,
    massKg: 14_000,
    accelerationMps2: 1.2,
    priority: 'normal',
  },
  {
    name: 'truck',
    lengthM: 10,
    widthM: 2.5,
    wheelbaseM: 5.5,
    massKg: 18_000,
    accelerationMps2: 1,
    priority: 'normal',
  },
  {
    name: 'emergency',
    lengthM: 5.5,
    widthM: 2,
    wheelbaseM: 3.3,
    massKg: 3000,
    accelerationMps2: 2.5,
    priority: 'emergency',
  },
];

/** Classes that every junction admits. Long vehicles push wait lines back, so a scenario must ask for them. */
export const ALWAYS_ADMITTED: readonly string[] = ['car', 'van', 'emergency'];

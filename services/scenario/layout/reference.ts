/** The paper's junction: four arms with one lane in and one out. */
import type { JunctionSpec } from '../../../protocol/junction.js';
import { ALWAYS_ADMITTED, DEFAULT_CLASSES, DEFAULT_RULES } from '../defaults.js';
import { buildLayout } from './layout.js';

export function referenceJunction(): JunctionSpec {
  const classes = DEFAULT_CLASSES.filter(({ name }) => ALWAYS_ADMITTED.includes(name));
  return { name: 'Reference junction', ...buildLayout(), classes, rules: DEFAULT_RULES };
}

import { atFullSize, inLabUnits, scaleOf } from './lab-units.js';
import { withSchemaCase } from './letter-case.js';
import { piecesOf } from './pieces.js';
import { resolveSetup } from './resolve.js';
import { scenarioSchema, type Scenario } from './schema.js';
import { validate, type Relocation } from './validate.js';

function checkFields(value: unknown, within?: Relocation): Scenario {
  if (scenarioSchema.safeParse(atFullSize(value)).success) return value as Scenario;
  const scenario = withSchemaCase(scenarioSchema, value);
  inLabUnits(scaleOf(scenario), () => validate(scenarioSchema, atFullSize(scenario), within));
  return scenario as Scenario;
}

/** Checks the fields, and then that they make sense together. */
export function checkScenario(value: unknown): Scenario {
  for (const { piece, within } of piecesOf(value)) checkFields(piece, within);
  const scenario = checkFields(value);
  resolveSetup(scenario);
  return scenario;
}

import { withSchemaCase } from './letter-case.js';
import { resolveSetup } from './resolve.js';
import { scenarioSchema, type Scenario } from './schema.js';
import { validate } from './validate.js';

/** Checks the fields, and then that they make sense together. */
export function checkScenario(value: unknown): Scenario {
  let scenario = value;
  if (!scenarioSchema.safeParse(value).success) {
    scenario = withSchemaCase(scenarioSchema, value);
    validate(scenarioSchema, scenario);
  }
  resolveSetup(scenario as Scenario);
  return scenario as Scenario;
}

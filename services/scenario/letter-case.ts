/** Lets keys, choices and names be written in any letter case. */
import * as z from 'zod';

type Shape = z.core.JSONSchema.JSONSchema;

/** The choice that `word` is, apart from its case. Failing that, `word` itself. */
export function inCaseOf(word: string, choices: readonly string[]): string {
  if (choices.includes(word)) return word;
  const folded = (text: string): string => text.normalize('NFKC').trim().toLowerCase();
  return choices.find((choice) => folded(choice) === folded(word)) ?? word;
}

function formsOf(shapes: readonly unknown[]): Shape[] {
  return shapes
    .filter((shape): shape is Shape => typeof shape === 'object' && shape !== null)
    .flatMap((shape) => (shape.anyOf ? formsOf(shape.anyOf) : [shape]));
}

function choicesOf(forms: readonly Shape[]): string[] {
  return forms.flatMap((form) => form.enum ?? []).map(String);
}

function recased(value: unknown, forms: readonly Shape[]): unknown {
  if (typeof value === 'string') return inCaseOf(value, choicesOf(forms));
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) {
    const itemForms = formsOf(forms.map((form) => form.items));
    return value.map((item) => recased(item, itemForms));
  }
  const known = [
    ...forms.flatMap((form) => Object.keys(form.properties ?? {})),
    ...choicesOf(formsOf(forms.map((form) => form.propertyNames))),
  ];
  const fields = new Map<string, unknown>();
  for (const [written, field] of Object.entries(value)) {
    const proper = inCaseOf(written, known);
    // A key given in two cases stays as written, to be refused rather than to replace its twin.
    const key = fields.has(proper) || proper in value ? written : proper;
    fields.set(
      key,
      recased(field, formsOf(forms.map((form) => form.properties?.[key] ?? form.additionalProperties))),
    );
  }
  return Object.fromEntries(fields);
}

const shapes = new WeakMap<z.ZodType, Shape>();

/** `value` with its keys and choices in the case that `schema` gives them. */
export function withSchemaCase(schema: z.ZodType, value: unknown): unknown {
  const shape = shapes.get(schema) ?? z.toJSONSchema(schema, { io: 'input' });
  shapes.set(schema, shape);
  return recased(value, [shape]);
}

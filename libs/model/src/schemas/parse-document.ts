import type { z } from 'zod';
import { InputError } from '../errors';

/** Such as `metrics["cases"].period`. An item goes by its name where it has one. */
function describePath(document: unknown, path: readonly PropertyKey[]): string {
  let value = document;
  const steps = path.map((key) => {
    value = (value as Record<PropertyKey, unknown> | undefined)?.[key];
    if (typeof key !== 'number') return `.${String(key)}`;
    const name = (value as { name?: unknown } | null | undefined)?.name;
    return `[${typeof name === 'string' ? JSON.stringify(name) : key}]`;
  });
  return steps.join('').slice(1, 200);
}

function describeIssue(issue: z.core.$ZodIssue): string {
  if (issue.code === 'unrecognized_keys') return `has no property ${JSON.stringify(issue.keys[0])}`;
  if (issue.input === undefined) return 'is missing';
  const given = typeof issue.input === 'object' ? '' : `, not ${JSON.stringify(issue.input).slice(0, 80)}`;
  if (issue.code === 'invalid_value') return `must be ${issue.values.join(' or ')}${given}`;
  if (issue.code === 'invalid_type') return `must be a JSON ${issue.expected.replace('record', 'object')}${given}`;
  return `is wrong: ${issue.message.toLowerCase()}`;
}

/** `title` is what the error calls the document. The error also names the place and the cause. */
export function parseDocument<Shape>(title: string, shape: z.ZodType<Shape>, document: unknown): Shape {
  const parsed = shape.safeParse(document, { reportInput: true });
  if (parsed.success) return parsed.data;
  // A misspelt property also shows as a missing one, and the spelling is the cause.
  const { issues } = parsed.error;
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0]!;
  const subject = issue.path.length === 0 ? title : `in ${title}, ${describePath(document, issue.path)}`;
  throw new InputError(`${subject} ${describeIssue(issue)}`);
}

import type { Control } from '@epistream/store';
import { control } from '@epistream/store/schemas';
import { parseObject, RecordError } from './observation-records';

/** The topic is public, so even a record that claims to be the system's own is checked. */
export function parseControl(value: Buffer | null): Control {
  const parsed = control.safeParse(parseObject(value));
  if (parsed.success) return parsed.data;
  const { path, message } = parsed.error.issues[0]!;
  throw new RecordError(`the control record is malformed at ${path.join('.').slice(0, 120)}: ${message}`);
}

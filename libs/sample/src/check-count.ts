import { InputError, formatCount } from '@epistream/model';

export function checkCount(name: string, count: number, least: number, most: number): void {
  if (Number.isInteger(count) && count >= least && count <= most) return;
  throw new InputError(`${name} must be a whole number from ${least} to ${formatCount(most)}, not ${count}`);
}

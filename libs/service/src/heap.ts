import { setFlagsFromString } from 'node:v8';

/**
 * For a process that goes through whole files or results. On a large machine, V8 would let their garbage grow to four
 * times the live heap before collecting it.
 */
export function collectGarbageEarly(): void {
  setFlagsFromString('--heap-growing-percent=30');
}

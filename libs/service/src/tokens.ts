// What providers inject that is no class of its own.
import type { ProcessorName } from '@epistream/model';

/** From `ServiceModule`, in every application. */
export const SETTINGS = Symbol('settings');
export const LOGGER = Symbol('logger');

/** From the application's own module, which knows the runtime. */
export const STORE = Symbol('store');
export const READ_LAG = Symbol('read lag');
export type ReadLag = () => Promise<Record<ProcessorName, number>>;

/** Likewise, in an application that takes writes. */
export const INTAKE = Symbol('intake');

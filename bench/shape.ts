import { parseDay } from '@epistream/model';

/** The shape of the final Johns Hopkins file. Every input starts on its first day. */
export const JHU = { locations: 289, days: 1143, start: parseDay('2020-01-22')! };

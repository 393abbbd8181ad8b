// Every piece of evidence, with its points and the reason that an inspection gives for it. A point is about a doubling
// of the odds. What a name says is under `name.`, and arithmetic that holds outweighs it.

/** A rival that comes within so many points is put to the user: by a refusal, or else by a warning. */
export const MARGINS = { ask: 1, mention: 2.5 } as const;

export const WEIGHTS = {
  // Whether a dimension's labels are parts of the same events, or different things.
  'dimension.usual': [1, 'nothing shows that its labels add up'],
  'name.people': [4, 'it divides people'],
  'name.measured': [3, 'it names what is measured'],
  'labels.people': [4, 'its labels are ages or sexes'],
  'labels.countCases': [2, 'each case has one of its labels'],
  'labels.addToTotal': [2, 'its labels add up to their total'],
  'labels.sameSums': [4, 'its labels add up alike in each breakdown'],
  'labels.unlike': [8, 'its labels differ in their measures'],
} as const satisfies Record<string, readonly [points: number, reason: string]>;

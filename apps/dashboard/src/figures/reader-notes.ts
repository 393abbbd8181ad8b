// The queries word their notes and refusals for someone who types options. A reader of a page has menus instead.

/** Each pattern holds a query's own words, so that a name in the data is left as it is. */
const REWORDINGS: readonly (readonly [RegExp, string])[] = [
  [/this is ".*" for ([^=]+)=(.*) alone; option where chooses another: .*$/s, 'these figures are for $1 “$2” alone'],
  [/, so option where does not narrow it$/, ', so that choice does not narrow it'],
  [/, so option per cannot divide it$/, ', so it cannot be divided'],
  [/; option to forecasts from an earlier week$/, '; move “To” back to forecast from an earlier week'],
  [/; option to reaches earlier ones$/, '; move “To” back to reach earlier ones'],
  [/; method ears tests against recent weeks$/, ''],
  [/; option rate loads it as one$/, '; load it again as a rate'],
  [/; first=total spreads it over its \w+$/, ''],
  [/; replay=final cuts the final data instead, which flatters$/, ''],
  [/; weeks=monday keeps them apart$/, '; weeks from Monday keep them apart'],
  [/; weeks=sunday keeps them apart$/, '; weeks from Sunday keep them apart'],
  [/, as the column (days|reporting) shows,/, ''],
  [/, which location=.* gives$/s, ', which you can choose as a place'],
  [/, so only option location selects it$/, ', so it shows only when you choose it'],
  [/^option from \((.*)\) is after option to \((.*)\)$/, '“From” ($1) is after “To” ($2)'],
  [/(?<=dataset has (too few|no earlier) |between at least \d+ |with only \d+ )vintage/, 'publication'],
];

export function forReaders(text: string): string {
  return REWORDINGS.reduce((worded, [pattern, words]) => worded.replace(pattern, words), text);
}

/**
 * Leaves out what the page has settled: which place was meant, and which stratum of the columns that the figure's own
 * words name.
 */
export function notesForReaders(notes: readonly string[], namedColumns: readonly string[]): string[] {
  const isSettled = (note: string): boolean =>
    / was taken for the (country|province|county|location) .*, and may also mean /s.test(note) ||
    namedColumns.some((column) => note.includes(`" for ${column}=`) && note.includes('; option where chooses'));
  return [...new Set(notes.filter((note) => !isSettled(note)).map(forReaders))];
}

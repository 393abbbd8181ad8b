import { choiceOption, InputError, type Option, textOption } from '@epistream/model';
import type { SerialInterval } from '@epistream/signals';

/** Published serial intervals, in days. They vary with the variant and the setting, so `interval` can give another. */
const DISEASES = {
  covid: { mean: 4.7, deviation: 2.9, source: 'Nishiura et al. 2020, Int J Infect Dis 93:284' },
  ebola: { mean: 15.3, deviation: 9.3, source: 'WHO Ebola Response Team 2014, N Engl J Med 371:1481' },
  influenza: { mean: 2.6, deviation: 1.5, source: 'Ferguson et al. 2005, Nature 437:209' },
  measles: { mean: 14.9, deviation: 3.9, source: 'Cori et al. 2013, Am J Epidemiol 178:1505' },
  mpox: { mean: 8.5, deviation: 5, source: 'Madewell et al. 2023, Emerg Infect Dis 29:818' },
  sars: { mean: 8.4, deviation: 3.8, source: 'Lipsitch et al. 2003, Science 300:1966' },
  smallpox: { mean: 22.4, deviation: 6.1, source: 'Cori et al. 2013, Am J Epidemiol 178:1505' },
} as const;

type Disease = keyof typeof DISEASES;

const NAMES = Object.keys(DISEASES) as Disease[];
const OTHER_NAMES = new Map<string, Disease>([
  ['covid-19', 'covid'],
  ['covid19', 'covid'],
  ['flu', 'influenza'],
]);
const MAX_DAYS = 60;

/** Undefined unless the text is `MEAN:SD` within the bounds. The shift of one day needs a mean above 1. */
function parseInterval(text: string): SerialInterval | undefined {
  const [, mean = NaN, deviation = NaN] = /^(\d*\.?\d+):(\d*\.?\d+)$/.exec(text)?.map(Number) ?? [];
  return mean > 1 && mean <= MAX_DAYS && deviation >= 0.1 && deviation <= MAX_DAYS ? { mean, deviation } : undefined;
}

const intervalText = textOption("the serial interval's mean and standard deviation, in days", 'MEAN:SD');
const interval: Option<string | undefined> = {
  ...intervalText,
  read(texts, name) {
    const text = intervalText.read(texts, name);
    if (text === undefined || parseInterval(text)) return text;
    throw new InputError(
      `option ${name} must be MEAN:SD in days, such as 4.7:2.9, with a mean above 1, a deviation of at least 0.1 ` +
        `and neither above ${MAX_DAYS}, not ${JSON.stringify(text)}`,
    );
  },
};

const diseaseChoice = choiceOption('take a published serial interval, which a note cites', NAMES, undefined);
const disease: Option<Disease | undefined> = {
  ...diseaseChoice,
  read: (texts, name) =>
    diseaseChoice.read(
      texts.map((text) => OTHER_NAMES.get(text.toLowerCase()) ?? text),
      name,
    ),
};

export const SERIAL_INTERVAL_OPTIONS = { interval, disease };

/** The interval that exactly one of the two options must give, and for a disease the note that cites it. */
export function serialIntervalOf(options: {
  readonly interval: string | undefined;
  readonly disease: Disease | undefined;
}): SerialInterval & { readonly citation?: string } {
  const { interval, disease } = options;
  if (interval !== undefined && disease !== undefined)
    throw new InputError('give option interval or disease, not both');
  if (interval !== undefined) return parseInterval(interval)!;
  if (disease === undefined) {
    throw new InputError(
      `rt needs a serial interval: give option interval as MEAN:SD, or disease (${NAMES.join(', ')})`,
    );
  }
  const { mean, deviation, source } = DISEASES[disease];
  return {
    mean,
    deviation,
    citation: `the serial interval of ${disease} is taken as ${mean} ± ${deviation} days (${source})`,
  };
}

import { InputError, ROLE_FLAGS } from '@epistream/model';
import { FIGURE_FLAGS, figureColumnOf } from '../long-table/columns';
import type { ReadOptions } from '../options';
import type { Header } from '../table/header';
import { quote } from '../wording';
import type { Layout } from './layout';
import { matching } from './selection';

/** The columns that flags name. The metric of a line list, or of a table with a column for each date, is no column. */
function needs(header: Header, options: ReadOptions): Record<string, boolean> {
  // A cumulative rate is named by both of its flags.
  const rates = options.rate.filter((name) => !options.cumulative.includes(name));
  const figures = [...FIGURE_FLAGS, 'attribute' as const].flatMap((flag) => (flag === 'rate' ? rates : options[flag]));
  const twice = figures.find((name) => matching(name, figures).length > 1);
  if (twice !== undefined) throw new InputError(`the column ${quote(twice)} is named more than once`);
  const hasOneMetric = options['count-rows'] || (options.across ?? 'metrics') !== 'metrics';
  const wanted = Object.values(ROLE_FLAGS).flatMap((flag) => {
    const isFigure = FIGURE_FLAGS.some((other) => other === flag);
    const names = isFigure && hasOneMetric ? [] : [options[flag] ?? []].flat();
    return names.map((name) => ({ name: isFigure ? figureColumnOf(name, header) : name, flag }));
  });
  const strata = (['parts', 'alternatives', 'bands'] as const).flatMap((flag) =>
    options[flag].map((text) => ({ name: flag === 'bands' ? text.replace(/=[^=]*$/, '') : text, flag })),
  );
  return Object.fromEntries(
    [...wanted, ...strata].map(({ name, flag }) => [`${quote(name)} (--${flag})`, header.has(name)]),
  );
}

/** Any other table of figures by date. Flags say how to read it, and inference says what they leave open. */
export const longTable: Layout = {
  title: 'the table that the options describe',
  needs,
  dataset: () => undefined,
};

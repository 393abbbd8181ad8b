// The scope that all views share: the metric, its strata, the range of dates, and the date of knowledge.
import { type DatasetSummary, groupBy, type Ingestion, LIMITS } from '@epistream/model';
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { Entry, Menu, Select } from '../components/controls';
import { useNavigation } from '../components/surroundings';
import { type Choices, Settings } from '../figures/controls';
import { capitalise, showDate, spaced } from '../figures/format';
import type { DashboardView } from '../figures/view';
import { isAbout, shownMetrics, type StratumMenu, stratumMenus } from '../figures/strata';
import { asOfText, isTitled, metricLabel } from '../figures/wording';

/** Newest first. An ingestion goes by the day of its publication, or by its number where it shares that day. */
function vintageChoices(ingestions: readonly Ingestion[]): Choices {
  const applied = ingestions.filter(({ status }) => status === 'applied');
  const byDay = groupBy(applied, ({ published }) => published);
  const isInOrder = applied.every(({ published }, i) => i === 0 || applied[i - 1]!.published <= published);
  return applied
    .toReversed()
    .map(({ ingestion, published, source }) =>
      isInOrder && byDay.get(published)!.length === 1
        ? [published, showDate(published)]
        : [String(ingestion), `${showDate(published)}, ingestion ${ingestion}: ${source}`],
    );
}

function AsOf({ ingestions }: { readonly ingestions: readonly Ingestion[] }): JSX.Element | null {
  const { params, change } = useNavigation();
  const value = params.get('as-of') ?? '';
  const vintages = vintageChoices(ingestions);
  const listed: Choices = [['', 'Latest'], ...vintages.slice(1)];
  if (listed.length < 2 && value === '') return null;
  const isListed = listed.some(([choice]) => choice === value);
  // A link may give any date, which stands for the last publication by then.
  const at = isListed
    ? listed.findIndex(([choice]) => choice === value)
    : vintages.findIndex(([choice]) => choice.includes('-') && choice <= value);
  const set = (choice: string): void => change({ 'as-of': choice || undefined });
  const step = (label: string, sign: string, choice: string | undefined): JSX.Element => (
    <button type="button" aria-label={label} title={label} disabled={choice === undefined} onClick={() => set(choice!)}>
      {sign}
    </button>
  );
  return (
    <div class="stepper">
      <Select
        label="As of"
        value={value}
        choices={isListed ? listed : [...listed, [value, capitalise(asOfText(value))]]}
        onChoose={set}
      />
      {step('One publication earlier', '‹', at < 0 ? undefined : listed[at + 1]?.[0])}
      {step('One publication later', '›', listed[at - 1]?.[0])}
    </div>
  );
}

function Stratum({ menu: { column, value, choices } }: { readonly menu: StratumMenu }): JSX.Element {
  const { params, change } = useNavigation();
  const others = params.getAll('where').filter((condition) => !isAbout(condition, column));
  return (
    <Select
      label={capitalise(spaced(column))}
      value={value}
      choices={choices}
      onChoose={(choice) => change({ where: choice ? [...others, choice] : others })}
    />
  );
}

interface Props {
  readonly view: DashboardView;
  readonly dataset: DatasetSummary;
  /** The column whose labels are the page's lines, which needs no menu. */
  readonly splitBy: string | undefined;
  readonly ingestions: readonly Ingestion[];
}

export function SharedControls({ view, dataset, splitBy, ingestions }: Props): JSX.Element {
  const { params, change } = useNavigation();
  const where = params.getAll('where');
  const shown = useMemo(() => shownMetrics(dataset, where), [dataset, String(where)]);
  const metrics: Choices = shown.map((metric) => [metric.name, metricLabel(metric)]);
  const metric = shown.find(({ name }) => name === params.get('metric')) ?? shown[0];
  const strata = metric ? stratumMenus(dataset, metric).filter(({ column }) => column !== splitBy) : [];
  const bounds = { min: `${LIMITS.firstYear}-01-01`, max: `${LIMITS.lastYear}-12-31` };
  const ends = Object.entries({ from: dataset.firstDate, to: dataset.lastDate });
  return (
    <div class="controls">
      {metrics.length > 1 && !view.choosesMetrics && (
        <Menu control={new Settings(params).choice('menu', 'metric', 'Metric', metrics)} />
      )}
      {strata.map((menu) => (
        <Stratum key={menu.column} menu={menu} />
      ))}
      {ends
        .filter(([param]) => param === 'to' || !view.ignoresFrom?.(params))
        .map(([param, end]) => (
          <Entry
            {...bounds}
            key={param}
            type="date"
            label={capitalise(param)}
            value={params.get(param) ?? end ?? ''}
            onEnter={(day, amends) => change({ [param]: day === end ? undefined : day }, amends)}
          />
        ))}
      <AsOf ingestions={ingestions} />
      {!isTitled(dataset) && (
        <Entry
          type="text"
          label="Title on images"
          placeholder="the disease"
          value={params.get('title') ?? ''}
          onEnter={(title, amends) => change({ title }, amends)}
        />
      )}
    </div>
  );
}

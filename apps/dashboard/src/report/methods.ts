// The closing parts of a bulletin: how its figures were made, and whose they are.
import { countOf, listSome, VERSION } from '@epistream/model';
import { ACTIVITY_DEFINITION } from '../figures/activity';
import { showDate } from '../figures/format';
import { creditOf, titleOf } from '../figures/wording';
import { ALARM_DEFINITION, DIRECTION_DEFINITION } from '../views/situation';
import type { Definitions, ReportSource } from './report';

const SIGNAL_METHODS: Definitions = [
  ACTIVITY_DEFINITION,
  DIRECTION_DEFINITION,
  ALARM_DEFINITION,
  [
    'Late reports and forecasts',
    'Where earlier publications show how figures were revised, a nowcast says what the latest should reach once late ' +
      'reports are in, and the trend and the figure per 100,000 use it. The level goes by the figure as reported. A ' +
      'forecast is the median of a statistical model of recent weeks and earlier seasons. About 19 weeks in 20 should ' +
      'fall within its 95% range. It knows nothing of new variants, holidays or measures taken.',
  ],
];

const WATCHLIST_METHOD = [
  'What needs attention',
  'Every disease, place and age group is tested against its own history, allowing for how many tests that makes. The ' +
    'list also has the agency’s own rules, seasons that begin, and places that stop reporting. An item is a reason to look, and no proof of an outbreak.',
] as const;

export function suppressionText(least: number): string {
  return `Counts from 1 to ${least - 1} are withheld, with whatever is derived from them, and enough other figures that subtraction within this document cannot recover them.`;
}

export function methodsOf(hasSignals: boolean, suppress: number | undefined): Definitions {
  return [
    WATCHLIST_METHOD,
    ...(hasSignals ? SIGNAL_METHODS : []),
    ...(suppress
      ? [['Small counts', `${suppressionText(suppress)} They show as dashes, or as gaps in a line.`] as const]
      : []),
  ];
}

export function creditsOf(sources: readonly ReportSource[], params: URLSearchParams): Definitions {
  const ofSource = ({ dataset, files }: ReportSource): Definitions[number] => {
    const { firstDate, lastDate, locations } = dataset;
    const credit = creditOf(dataset);
    const sentences = [
      dataset.credit !== null || credit !== `Dataset ${dataset.id}` ? credit.replace(/\.$/, '') : '',
      files.length > 0 ? `Read from ${listSome([...new Set(files)], 4)}` : '',
      firstDate && lastDate
        ? `It has ${countOf(locations, 'location')}, from ${showDate(firstDate)} to ${showDate(lastDate)}`
        : 'It has no figures',
    ];
    return [titleOf(dataset), `${sentences.filter(Boolean).join('. ')}.`];
  };
  const options = [...params].map(([name, value]) => `--${name} ${value}`).join(' ');
  return [
    ...sources.map(ofSource),
    ['Made with', `epistream ${VERSION}${options ? `, with the options ${options}` : ''}.`],
  ];
}

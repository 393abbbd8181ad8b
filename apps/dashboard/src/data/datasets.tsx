import { countOf, type DatasetSummary } from '@epistream/model';
import type { JSX } from 'preact';
import type { Token } from '../app/api';
import { keeping } from '../app/route';
import { Link } from '../components/link';
import { useNavigation } from '../components/surroundings';
import { showDate } from '../figures/format';
import { DeleteDataset } from './delete-dataset';
import { Panel } from './panel';

interface Props {
  readonly datasets: readonly DatasetSummary[];
  readonly writable: boolean;
  readonly token: Token;
}

export function Datasets({ datasets, writable, token }: Props): JSX.Element {
  const afresh = keeping(useNavigation().params, []);
  return (
    <Panel title="Datasets" width="wide">
      <ul class="entries">
        {datasets.map(({ id, title, credit, generated, firstDate, lastDate, locations, metrics, cells }) => (
          <li key={id}>
            <div>
              <Link to={{ ...afresh, dataset: id }}>{id}</Link> {generated && <span class="generated">generated</span>}{' '}
              {title}
              <p class="note particulars">
                <span>{firstDate && lastDate ? `${showDate(firstDate)} to ${showDate(lastDate)}` : 'No days yet'}</span>
                <span>{countOf(locations, 'location')}</span>
                <span>{countOf(metrics.length, 'metric')}</span>
                <span>{countOf(cells, 'cell')}</span>
                {credit && <span>{credit}</span>}
              </p>
            </div>
            <Link to={{ ...afresh, dataset: id, view: 'data' }} label={`Ingestions and meaning of ${id}`}>
              Ingestions and meaning
            </Link>
            {writable && <DeleteDataset id={id} token={token} />}
          </li>
        ))}
      </ul>
    </Panel>
  );
}

import type { DatasetSummary, SystemStatus } from '@epistream/model';
import type { JSX } from 'preact';
import { showNumber } from '../figures/format';
import { Panel } from './panel';

interface Props {
  readonly status: SystemStatus;
  readonly dataset: DatasetSummary | undefined;
}

export function Services({ status, dataset }: Props): JSX.Element {
  return (
    <Panel title="Services" width="narrow">
      <table>
        <thead>
          <tr>
            <th scope="col">Service</th>
            <th scope="col" class="number">
              Lag
            </th>
            {dataset && (
              <th scope="col" class="number">
                At ingestion
              </th>
            )}
          </tr>
        </thead>
        <tbody>
          {status.services.map(({ name, lag }) => (
            <tr key={name}>
              <td>{name}</td>
              <td class="number">{lag === null ? 'unknown' : showNumber(lag)}</td>
              {dataset && <td class="number">{dataset.services[name]}</td>}
            </tr>
          ))}
        </tbody>
      </table>
      <p class="note">
        Lag counts the records that a service has yet to read.
        {dataset && ` The ingestion is the latest of “${dataset.id}” that it has applied.`}
      </p>
      <p class="note">
        epistream {status.version}, running {status.runtime === 'kafka' ? 'on Kafka and Redis' : 'in one process'}.
      </p>
    </Panel>
  );
}

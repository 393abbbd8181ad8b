import { type DatasetSummary, isSameDocument, type Schema, schemaFault } from '@epistream/model';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { queriesOf, type Token } from '../../app/api';
import { useLoad } from '../../app/use-load';
import { asking } from '../../figures/ask';
import { sentenceOf } from '../../figures/format';
import { Fold } from '../fields';
import { Panel } from '../panel';
import { Progress } from '../progress';
import { correctSchema } from '../requests';
import { messageFrom, statementOf } from '../wording';
import { documentAfter, withDocument } from './edits';
import type { Locations } from './places-editor';
import { SchemaEditor } from './schema-editor';

interface Props {
  readonly dataset: DatasetSummary;
  readonly token: Token;
}

async function readLocations(dataset: string): Promise<Locations> {
  const rows = (await asking(queriesOf(dataset), {})('places')).data.filter(({ by }) => by === 'location');
  return {
    ids: rows.map(({ area }) => area),
    aggregates: rows.flatMap(({ area, aggregate }) => (aggregate ? area : [])),
  };
}

/** Only the changed parts are held, so what a file adds to the dataset meanwhile is not lost on saving. */
function Correction({ dataset, token }: Props): JSX.Element {
  const { id, metrics, ingestion } = dataset;
  const { value: locations = { ids: [], aggregates: [] } } = useLoad(id, ingestion, () => readLocations(id));
  const [said, setSaid] = useState({});
  const [state, setState] = useState<{ isSaving?: true; saved?: number; failure?: string }>({});
  const stored = dataset.schema as Schema;
  // A saved correction stays on show until the dataset's description has caught up with it.
  const isAbsorbed = state.saved !== undefined && ingestion >= state.saved;
  const pending = isAbsorbed ? {} : said;
  const schema = withDocument(stored, pending);
  const isChanged = state.saved === undefined && !isSameDocument(schema, stored);
  const fault = schemaFault(schema);
  const edit = (document: object): void => {
    setSaid(document);
    setState({});
  };
  const save = (): void => {
    setState({ isSaving: true });
    correctSchema(id, schema, token).then(
      (applied) => setState({ saved: applied.ingestion }),
      (error: unknown) => setState({ failure: statementOf(messageFrom(error)) }),
    );
  };
  return (
    <>
      <SchemaEditor
        schema={schema}
        strata={new Map(metrics.map(({ name, strata = [] }) => [name, strata]))}
        locations={locations}
        onChange={(changed) => edit(documentAfter(pending, schema, changed))}
      />
      <div class="row">
        <button type="button" class="primary" disabled={!isChanged || !!fault || state.isSaving} onClick={save}>
          Save the correction
        </button>
        <button type="button" disabled={!isChanged || state.isSaving} onClick={() => edit({})}>
          Discard it
        </button>
        <div role="status">
          {state.isSaving && <Progress text="Saving" />}
          {state.saved !== undefined && <b class="good">Saved as ingestion {state.saved}.</b>}
          {(state.failure ?? fault) && <span class="problem">{state.failure ?? sentenceOf(fault!)}</span>}
        </div>
      </div>
    </>
  );
}

export function StoredSchema(props: Props): JSX.Element {
  return (
    <Panel title={`What the figures of ${props.dataset.id} mean`}>
      <p class="note">
        A correction needs no file. It holds for the whole history and for later files, and can be undone.
      </p>
      <Fold title="See or correct it">
        <Correction {...props} />
      </Fold>
    </Panel>
  );
}

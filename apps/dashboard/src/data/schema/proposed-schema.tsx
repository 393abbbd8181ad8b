import { groupStrata, type Schema, strataColumnsOf } from '@epistream/model';
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { keeping } from '../../app/route';
import { Link } from '../../components/link';
import { useNavigation } from '../../components/surroundings';
import type { Draft } from '../drafts';
import type { Review } from '../review';
import { documentAfter, withDocument } from './edits';
import { SchemaEditor } from './schema-editor';

interface Props {
  readonly draft: Draft;
  readonly review: Review;
  /** Of the dataset that the file joins, unless it is to replace all of that. */
  readonly stored: Schema | undefined;
  readonly onChange: (change: Partial<Draft>) => void;
}

/** The schema that was proposed for a file, with the user's changes. */
export function ProposedSchema({ draft, review, stored, onChange }: Props): JSX.Element {
  const { params } = useNavigation();
  const { dataset, proposal, inspection } = review;
  const { schema: proposed, metrics, places } = proposal!;
  const schema = withDocument(proposed!, draft.schema);
  const strata = useMemo(
    () => new Map([...groupStrata(metrics)].map(([name, series]) => [name, strataColumnsOf(series)])),
    [metrics],
  );
  const edit = (changed: Schema): void => {
    const said = documentAfter(draft.schema, schema, changed);
    // Levels in a schema would choose the columns of places anew, so those are held as they were read.
    const held = Object.entries(inspection?.flags ?? {}).filter(
      ([name]) => said.places?.levels && ['location-column', 'within-column'].includes(name),
    );
    const flags = { ...Object.fromEntries(held), ...draft.corrections.flags };
    onChange({ schema: said, corrections: { ...draft.corrections, flags } });
  };
  return (
    <>
      {stored && (
        <p class="note">
          What {dataset} already has keeps the meaning that it has there.{' '}
          <Link to={{ ...keeping(params, []), dataset, view: 'data' }}>Correct that further down this page</Link>, while
          this file waits.
        </p>
      )}
      <SchemaEditor
        schema={schema}
        strata={strata}
        locations={{
          ids: places?.ids ?? [],
          aggregates: places?.aggregates ?? [],
          isPartial: !places || places.more > 0,
        }}
        stored={stored}
        onChange={edit}
      />
    </>
  );
}

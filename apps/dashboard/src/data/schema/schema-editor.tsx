import { compareText, type Schema } from '@epistream/model';
import type { JSX } from 'preact';
import { asChoices, Menu } from '../fields';
import { DimensionEditor } from './dimension-editor';
import { replaced } from './edits';
import type { Strata } from './meaning-fields';
import { MetricEditor } from './metric-editor';
import { type Locations, PlacesEditor } from './places-editor';

interface Props {
  readonly schema: Schema;
  readonly strata: Strata;
  readonly locations: Locations;
  /** The schema of the dataset that a file joins. What it has already is not the file's to change. */
  readonly stored?: Schema | undefined;
  readonly onChange: (schema: Schema) => void;
}

/** A control for every part of a schema, whether it is proposed for a file or stored with a dataset. */
export function SchemaEditor({ schema, strata, locations, stored, onChange }: Props): JSX.Element {
  const metrics = schema.metrics.filter(({ name }) => !stored?.metrics.some((held) => held.name === name));
  const dimensions = schema.dimensions.filter(({ name }) => !stored?.dimensions.some((held) => held.name === name));
  const labelsOf = (name: string): string[] =>
    [...new Set([...strata.values()].flat().flatMap(({ column, values }) => (column === name ? values : [])))].sort(
      compareText,
    );
  const setDefault = (first: string | undefined): void =>
    onChange({ ...schema, metrics: schema.metrics.toSorted((a, b) => +(b.name === first) - +(a.name === first)) });
  return (
    <div class="schema">
      {metrics.length > 0 && (
        <>
          <h4>Figures</h4>
          <div class="stack">
            {!stored && metrics.length > 1 && (
              <Menu
                label="Shown first"
                choices={asChoices(metrics.map(({ name }) => name).sort(compareText))}
                value={metrics[0]!.name}
                onChange={setDefault}
              />
            )}
            {metrics.map((metric) => (
              <MetricEditor
                key={metric.name}
                metric={metric}
                strata={strata}
                open={metrics.length === 1}
                onChange={(changed) => onChange({ ...schema, metrics: replaced(schema.metrics, changed) })}
              />
            ))}
          </div>
        </>
      )}
      {dimensions.length > 0 && (
        <>
          <h4>Groups</h4>
          <div class="stack">
            {dimensions.map((dimension) => (
              <DimensionEditor
                key={dimension.name}
                dimension={dimension}
                labels={labelsOf(dimension.name)}
                onChange={(changed) => onChange({ ...schema, dimensions: replaced(schema.dimensions, changed) })}
              />
            ))}
          </div>
        </>
      )}
      <h4>Places</h4>
      <PlacesEditor
        places={schema.places}
        locations={locations}
        isNamed={stored !== undefined}
        onChange={(places) => onChange({ ...schema, places })}
      />
    </div>
  );
}

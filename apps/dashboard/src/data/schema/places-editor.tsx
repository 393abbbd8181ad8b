import type { LevelOfPlaces, PlacesSchema } from '@epistream/model';
import type { JSX } from 'preact';
import { ListField, TextField } from '../fields';
import { replaced } from './edits';

/** The locations of a file or a dataset, by id. */
export interface Locations {
  readonly ids: readonly string[];
  /** Those that are the sum of others, as far as their own descriptions say. */
  readonly aggregates: readonly string[];
  /** There are more than `ids`. */
  readonly isPartial?: boolean;
}

interface Props {
  readonly places: PlacesSchema;
  readonly locations: Locations;
  /** The names of the levels and of the whole are settled elsewhere. */
  readonly isNamed: boolean;
  readonly onChange: (places: PlacesSchema) => void;
}

export function PlacesEditor({ places, locations, isNamed, onChange }: Props): JSX.Element {
  const said = new Map(Object.entries(places.aggregates ?? {}));
  const totals = [...new Set([...locations.aggregates, ...said.keys()])].filter((id) => said.get(id) !== false);
  const setTotals = (chosen: readonly string[]): void => {
    const changes = [
      ...totals.filter((id) => !chosen.includes(id)).map((id) => [id, false] as const),
      ...chosen.filter((id) => !totals.includes(id)).map((id) => [id, true] as const),
    ];
    onChange({ ...places, aggregates: Object.fromEntries([...said, ...changes]) });
  };
  const setLevel = (level: LevelOfPlaces): void => onChange({ ...places, levels: replaced(places.levels, level) });
  return (
    <div class="stack" role="group" aria-label="Places">
      <ListField
        label="Totals of other places"
        options={locations.ids}
        isOpen={locations.isPartial}
        values={totals}
        onChange={setTotals}
      />
      {!isNamed && (
        <div class="controls">
          {places.levels.map((level) => (
            <>
              <TextField
                label={`One “${level.name}” is called`}
                value={level.singular ?? level.name}
                onChange={(singular) => setLevel({ ...level, singular })}
              />
              <TextField
                label={`Several “${level.name}” are called`}
                value={level.plural}
                onChange={(plural = level.plural) => setLevel({ ...level, plural })}
              />
            </>
          ))}
          <TextField
            label="All places together are called"
            value={places.whole}
            onChange={(whole = places.whole) => onChange({ ...places, whole })}
          />
        </div>
      )}
    </div>
  );
}

import { attributeOf } from '../areas';
import { defineQuery, orNull } from '../query';

const COLUMNS = {
  location: 'string',
  country: 'string',
  continent: 'string',
  latitude: 'number',
  longitude: 'number',
  aggregate: 'boolean',
} as const;

/** No two columns may share a name, or one would hide the other in JSON. */
function columnOf(attribute: string): string {
  return Object.hasOwn(COLUMNS, attribute.replace(/^(attribute\.)+/, '')) ? `attribute.${attribute}` : attribute;
}

export const locations = defineQuery({
  name: 'locations',
  summary: "The dataset's locations and their attributes",
  definition: 'Lists aggregates too. One more column follows for each attribute, in name order.',
  processor: 'daily',
  splits: false,
  columns: COLUMNS,
  options: {},

  async run(view) {
    const { attributes } = view.snapshot.metadata;
    const rows = (await view.locations({ aggregates: true })).map((location) => [
      location.id,
      location.country,
      location.continent,
      location.coordinates?.latitude ?? null,
      location.coordinates?.longitude ?? null,
      location.aggregate,
      ...attributes.map((name) => orNull(attributeOf(location, name))),
    ]);
    return { rows: [rows], moreColumns: attributes.map(columnOf) };
  },
});

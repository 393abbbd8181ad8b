import { attributeOf } from '../areas';
import { defineQuery, orNull } from '../query';

export const locations = defineQuery({
  name: 'locations',
  summary: "The dataset's locations and their attributes",
  definition: 'Lists aggregates too. One more column follows for each attribute, in name order.',
  processor: 'daily',
  columns: {
    location: 'string',
    country: 'string',
    continent: 'string',
    latitude: 'number',
    longitude: 'number',
    aggregate: 'boolean',
  },
  options: {},

  async run(view) {
    const { attributes } = view.snapshot.standing;
    const rows = (await view.locations({ aggregates: true })).map((location) => [
      location.id,
      location.country,
      location.continent,
      location.coordinates?.latitude ?? null,
      location.coordinates?.longitude ?? null,
      location.aggregate,
      ...attributes.map((name) => orNull(attributeOf(location, name))),
    ]);
    return { rows: [rows], moreColumns: attributes };
  },
});

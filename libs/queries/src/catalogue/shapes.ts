import { groupIntoAreas } from '../areas';
import { byOption } from '../common-options';
import { defineQuery } from '../query';

export const shapes = defineQuery({
  name: 'shapes',
  summary: "The outlines that came with the dataset's own places",
  definition:
    'One row for each area of which any location has a shape. `shape` is JSON text: the coordinates of a GeoJSON ' +
    "MultiPolygon, which has the polygons of all the area's locations.",
  processor: 'daily',
  splits: false,
  columns: { area: 'string', shape: 'string' },
  options: { by: byOption('location') },

  async run(view, { by }) {
    const drawn = (await view.locations()).filter(({ shape }) => shape);
    const rows = groupIntoAreas(drawn, by).map(({ name, locations }) => [
      name,
      JSON.stringify(locations.flatMap(({ shape }) => shape!)),
    ]);
    return { rows: [rows] };
  },
});

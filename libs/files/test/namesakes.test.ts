import { bundledPopulation, describeLocation } from '@epistream/places';
import { expect, it } from 'vitest';
import { factsOf, read } from './support';

async function populationsOf(heading, places) {
  const rows = places.flatMap((place) => [1, 2].map((day) => `2024-01-0${day},${place},${day}`));
  const facts = Object.values(factsOf(await read([`date,${heading},new_cases`, ...rows])));
  return Object.fromEntries(facts.map((one) => [one.id, bundledPopulation(describeLocation(one))?.population]));
}

it('takes no district for the country whose code its name spells', async () => {
  expect(await populationsOf('district', ['Bo', 'Kenema'])).toEqual({ Bo: undefined, Kenema: undefined });
  expect(await populationsOf('place', ['Guinea', 'Liberia', 'Bo'])).toMatchObject({
    Bo: undefined,
    Guinea: expect.any(Number),
  });
});

it('gives a county its own population, and not that of the state of its name', async () => {
  const counties = ['Delaware', 'Indiana', 'Washington', 'Wyoming', 'Erie', 'Bucks'];
  expect((await populationsOf('county', counties)).Delaware).toBeLessThan(600_000);
  expect(
    (
      await populationsOf(
        'country,county',
        counties.map((name) => `US,${name}`),
      )
    )['US/Delaware'],
  ).toBeLessThan(600_000);
  expect((await populationsOf('state', counties.slice(0, 4))).Delaware).toBeGreaterThan(900_000);
});

it("scales Puerto Rico's municipios to the island's own population", () => {
  const sizeOf = (id) => bundledPopulation({ id, country: 'US' })!.population;
  expect(sizeOf('US/Puerto Rico/San Juan') / sizeOf('US/Puerto Rico')).toBeCloseTo(395_313 / 3_725_789, 3);
  expect(sizeOf('US/Puerto Rico')).toBeLessThan(3_300_000);
});

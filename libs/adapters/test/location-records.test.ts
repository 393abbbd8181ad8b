import { expect, it } from 'vitest';
import { describeLocation } from '@epistream/places';
import { parseControl } from '../src/kafka/control-records';

it("a location's record keeps all of its description", () => {
  const facts = { id: 'Harris, Texas', country: 'US', province: 'Texas', code: '48201', aliases: ['Harris, TX'] };
  const description = describeLocation({ ...facts, unlisted: true });
  expect(description).toMatchObject({ ...facts, unlisted: true });
  const record = { dataset: 'measles', type: 'location', location: facts.id, description };
  expect(parseControl(Buffer.from(JSON.stringify(record)))).toEqual(record);
});

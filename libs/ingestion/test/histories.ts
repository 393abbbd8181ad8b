// Random histories of one dataset, with so few places, days and values that files often repeat one another.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { formatDay, InputError, parseDay, stratumName, withheldSeriesOf } from '@epistream/model';
import { describeDataset } from '@epistream/queries';
import { readIngestionEntries, readPastOf, replayPatches, snapshotOf, standingEntries } from '@epistream/store';
import { DATASET, Pipeline, runOf } from '../../../test/support/pipeline';
import { scratchFolder } from '../../../test/support/serve';
import { importArchive, verifyArchive, writeArchive } from '../src/archive';

const PLACES = ['Chad', 'Fiji', 'Mali', 'Peru'];
const FIRST_PUBLISHED = parseDay('2022-01-01');
const DOSES = { name: 'doses', kind: 'daily', period: 'day', measure: 'count' };
const SERIES = [
  DOSES,
  { name: 'deaths', kind: 'cumulative', period: 'day', measure: 'count' },
  withheldSeriesOf(DOSES),
  ...['Anthrax', 'Measles', 'Mumps'].map((disease) => {
    const stratum = { metric: 'cases', labels: { disease } };
    return { ...DOSES, name: stratumName(stratum), stratum };
  }),
];

export function randomStep(random, index) {
  const pick = (items) => items[Math.floor(random() * items.length)];
  const some = (items) => [...new Set([pick(items), ...items.filter(() => random() < 0.4)])];
  const published = FIRST_PUBLISHED + index;
  const dice = random();
  if (dice < 0.12) return { published, retitles: pick(['doses', 'cases']), as: `title ${index}` };
  const metrics = some(SERIES.filter(({ withholds }) => !withholds));
  const withholds = metrics.includes(DOSES) && random() < 0.3;
  const firstDate = formatDay(parseDay('2020-12-28') + Math.floor(random() * 4));
  const locations = some(PLACES).map((id) => {
    const reports = new Map(
      some(metrics).map(({ name }) => [
        name,
        runOf(firstDate, [1, ...Array.from({ length: 4 }, () => pick([null, 1, 2]))]),
      ]),
    );
    const doses = withholds && reports.get('doses');
    if (doses) reports.set(SERIES[2].name, { ...doses, values: doses.values.map((value) => (value ? NaN : 1)) });
    const facts = {
      ...(random() < 0.4 && { attributes: { population: pick([10, 20]) } }),
      ...(random() < 0.2 && { coordinates: { latitude: pick([1, 2]), longitude: 5 } }),
    };
    return { location: { id, country: id, ...facts }, reports };
  });
  return {
    published,
    file: { dataset: DATASET, metrics: withholds ? [...metrics, SERIES[2]] : metrics, locations, warnings: [] },
    renames: dice > 0.88 ? pick(PLACES) : undefined,
    delivery: { replace: random() < 0.25, title: pick([undefined, undefined, 'One', 'Two']) },
  };
}

/** A pipeline that remembers the step behind each of its ingestions. */
export class History extends Pipeline {
  steps = new Map();
  private entries = [];

  async apply(step) {
    const status = await this.status();
    const { published, retitles, file, delivery } = step;
    const { schema } = status?.applied.daily ?? {};
    // A step does only what it could when it was first taken, whichever history it is taken in again.
    step.applies ??= retitles
      ? (schema?.metrics.some(({ name }) => name === retitles) ?? false)
      : (await this.placeIds()).includes(step.renames);
    let publication = file;
    if (retitles) {
      if (!step.applies) return;
      const metrics = schema?.metrics.map((one) => (one.name === retitles ? { ...one, title: step.as } : one));
      publication = { metrics: [], locations: [], warnings: [], corrects: schema && { ...schema, metrics } };
    } else if (step.applies) {
      const [first, ...others] = file.locations;
      publication = {
        ...file,
        locations: [{ ...first, location: { ...first.location, aliases: [step.renames] } }, ...others],
      };
    }
    const { ingestion } = await this.ingest(publication, { ...delivery, published });
    this.steps.set(ingestion, step);
    await this.readEntries();
  }

  async undo(ingestion) {
    const undo = await super.undo(ingestion);
    if (undo.error) throw new Error(undo.error.detail);
    await this.readEntries();
    return undo;
  }

  /** Undos are among them. */
  undoable() {
    const undone = new Set();
    for (const { ingestion, undoes } of this.entries.toReversed())
      if (undoes && !undone.has(ingestion)) undone.add(undoes);
    return this.entries.map(({ ingestion }) => ingestion).filter((number) => !undone.has(number));
  }

  publicationDates() {
    return [...this.steps.values()].map(({ published }) => formatDay(published));
  }

  async withoutUndone() {
    const clean = new History(1);
    for (const { ingestion } of standingEntries(this.entries)) await clean.apply(this.steps.get(ingestion));
    return clean;
  }

  async exportedAndImported() {
    const path = join(scratchFolder(), 'archive.gz');
    writeFileSync(path, await buffer(writeArchive(await this.status())));
    const { ingestions } = await verifyArchive(path);
    const copy = new History(2);
    copy.steps = this.steps;
    await copy.run((attempt) => importArchive(copy.store, copy, attempt, { path, ingestions, onProgress() {} }));
    await copy.readEntries();
    return copy;
  }

  /** All that a user can ask, but for the numbers of ingestions. */
  async answers(options = {}) {
    const status = await this.status();
    const summary = status && (await describeDataset(status, options));
    if (!summary || summary.metrics.length === 0)
      return { locations: summary?.locations ?? 0, title: summary?.title ?? null };
    const { ingestion, services, updatedAt, attributes, metrics, ...described } = summary;
    const byName = (a, b) => a.name.localeCompare(b.name);
    const answers = { ...described, metrics: metrics.map((one) => ({ ...one, stored: one.stored?.toSorted(byName) })) };
    const ask = (query, more) =>
      this.query(query, { ...options, ...more }).then(
        ({ data, meta }) => ({ data, notes: meta.notes }),
        (error) => (error instanceof InputError ? error.message : Promise.reject(error)),
      );
    // The names of attributes outlast the last place that had one, unless an undo counts them again.
    answers.places = (await ask('locations')).data.map((row) => ({ population: null, ...row }));
    for (const { name: metric, strata } of metrics) {
      for (const where of [undefined, ...(strata?.[0].values.map((label) => `disease=${label}`) ?? [])]) {
        for (const query of ['daily', 'monthly-means'])
          answers[`${query} ${metric} ${where}`] = await ask(query, { metric, where });
      }
    }
    return answers;
  }

  /** What nowcasts and backtests learn from: each vintage's extents and reports. */
  async past() {
    const status = await this.status();
    if (!status) return [];
    const snapshot = snapshotOf(status.daily, status.applied.daily);
    const vintages = [];
    for (const { entry, metadata } of await readPastOf(snapshot)) {
      const reports = {};
      for await (const chunk of snapshot.patchesOfMany(
        SERIES.map(({ name }) => name),
        await snapshot.locations(true),
      )) {
        for (const [{ id }, series] of chunk) {
          for (const [name, patches] of series) {
            const known = patches.filter(({ version }) => version <= metadata.version);
            const { start, values } = replayPatches(known.toSorted((a, b) => a.version - b.version));
            if (values.length > 0) reports[`${id} ${name}`] = [start, ...values];
          }
        }
      }
      const { received, ...tally } = metadata.tally;
      const extents = Object.fromEntries(metadata.metrics.map(({ name, cells, lastDay }) => [name, [cells, lastDay]]));
      vintages.push({ published: entry.published, tally, extents, reports });
    }
    return vintages;
  }

  private async placeIds() {
    const status = await this.status();
    return status
      ? (
          await snapshotOf(status.daily, status.applied.daily)
            .locations(false)
            .catch(() => [])
        ).map(({ id }) => id)
      : [];
  }

  private async readEntries() {
    this.entries = await readIngestionEntries(await this.status());
  }
}

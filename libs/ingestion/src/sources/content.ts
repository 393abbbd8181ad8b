import {
  BUILT_IN_SOURCES,
  detectDataset,
  type FileInput,
  inspectFile,
  READ_OPTIONS,
  readPlaces,
  readPublication,
} from '@epistream/files';
import {
  type DatasetOutline,
  type Day,
  datasetIdOf,
  InputError,
  type Inspection,
  type Publication,
  type RawOptions,
  readOptions,
  type Schema,
  type SchemaDocument,
  titleOfFile,
} from '@epistream/model';
import { type Definition, readDefinition } from '../definition';
import { readCorrection } from '../schema-documents';
import { SAMPLE_DATASET, type SampleSize } from './source';

/** What one ingestion brings. It is plain JSON, since the queue stores it. */
export type Content =
  | ({
      readonly kind: 'file';
      readonly options: RawOptions;
      readonly oneOfSeveral?: boolean;
      /** It is the agency's own table or GeoJSON of the dataset's places. */
      readonly holdsPlaces?: boolean;
      /** What the user says of its schema. */
      readonly schema?: SchemaDocument | undefined;
      /** The built-in source that it comes from. */
      readonly builtIn?: string | undefined;
    } & FileInput)
  | { readonly kind: 'sample'; readonly name: string; readonly size: SampleSize }
  | { readonly kind: 'weekly-sample' | 'agency-sample'; readonly name: string; readonly today: Day }
  | ({ readonly kind: 'definition'; readonly name: string } & Definition)
  | { readonly kind: 'correction'; readonly name: string; readonly schema: Schema };

export type FileContent = Extract<Content, { kind: 'file' }>;

export interface ReadingContext {
  readonly outline: DatasetOutline;
  readonly alsoRead?: readonly string[];
  readonly onProgress?: (bytes: number, totalBytes: number) => void;
}

/** The same file, to be read as a table of places. */
export function asPlaces(content: Content): Content {
  if (content.kind !== 'file') throw new InputError(`${content.name} is not a file of places`);
  return { ...content, holdsPlaces: true };
}

export function withSchema(content: Content, schema: SchemaDocument | undefined): Content {
  return schema && content.kind === 'file' ? { ...content, schema } : content;
}

/** Starts the message with the file's name, unless it does so already. The error keeps its kind and position. */
export function namingFile(name: string, refusal: InputError): InputError {
  if (!refusal.message.startsWith(`${name}: `)) refusal.message = `${name}: ${refusal.message}`;
  return refusal;
}

/** Where the user has named one source for several files, a refusal has to say which it means. */
export function namingRefusal<Result>(content: Content, work: Promise<Result>): Promise<Result> {
  if (content.kind !== 'file' || !content.oneOfSeveral) return work;
  return work.catch((error: unknown) => {
    throw error instanceof InputError ? namingFile(content.name, error) : error;
  });
}

export async function readContent(content: Content, context: ReadingContext): Promise<Publication> {
  switch (content.kind) {
    case 'file': {
      const options = readOptions(READ_OPTIONS, content.options);
      if (content.holdsPlaces) return readPlaces(content, options, context.outline);
      const reading = readPublication(content, options, { ...context, schema: content.schema });
      // Only the file that makes a dataset names it.
      const named = context.outline.metrics.length === 0 ? titleOfFile(content.name) : undefined;
      const { title = named, credit } = BUILT_IN_SOURCES.find(({ name }) => name === content.builtIn) ?? {};
      const publication = await namingRefusal(content, reading);
      return { ...publication, title, credit };
    }
    case 'sample':
      return (await import('@epistream/sample')).generateOutbreak(content.size);
    case 'weekly-sample':
      return (await import('@epistream/sample')).generateSurveillance(content.today);
    case 'agency-sample':
      return (await import('@epistream/sample')).generateAgency(content.today);
    case 'definition':
      return readDefinition(content, context.outline);
    case 'correction':
      return readCorrection(content.schema, context.outline);
  }
}

/** The dataset that the content feeds unless the user names another: its source's, its layout's, or its own name. */
export async function defaultDatasetOf(content: Content): Promise<string | undefined> {
  if (content.kind === 'weekly-sample') return 'sample-weekly';
  if (content.kind === 'agency-sample') return 'sample-agency';
  if (content.kind !== 'file') return content.kind === 'sample' ? SAMPLE_DATASET : undefined;
  const builtIn = BUILT_IN_SOURCES.find(({ name }) => name === content.builtIn);
  if (builtIn) return builtIn.dataset;
  const ofLayout = await namingRefusal(content, detectDataset(content, readOptions(READ_OPTIONS, content.options)));
  return ofLayout ?? datasetIdOf(content.name);
}

/** Reads the file as an ingestion into a dataset with that outline would, and stores nothing. */
export async function inspectContent(content: FileContent, outline?: DatasetOutline): Promise<Inspection> {
  const inspection = await inspectFile(content, readOptions(READ_OPTIONS, content.options), {
    outline,
    schema: content.schema,
  });
  const builtIn = BUILT_IN_SOURCES.find(({ name }) => name === content.builtIn);
  return { ...inspection, dataset: builtIn?.dataset ?? inspection.dataset ?? datasetIdOf(content.name) ?? null };
}

/** Told from the header alone: no built-in layout has vintages, and a file that cannot be opened makes one refusal. */
export async function mayHoldVintages(content: Content): Promise<boolean> {
  if (content.kind !== 'file') return content.kind === 'weekly-sample';
  if (content.holdsPlaces) return false;
  return detectDataset(content, readOptions(READ_OPTIONS, content.options)).then(
    (dataset) => dataset === undefined,
    () => false,
  );
}

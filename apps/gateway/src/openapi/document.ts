import { INSPECTION_OPTIONS, PLACES_UPLOAD_OPTIONS } from '@epistream/ingestion';
import { ARCHIVE_MEDIA_TYPE } from '@epistream/ingestion/archive';
import { DATASET_ID, type OptionSet, VERSION } from '@epistream/model';
import * as documents from '@epistream/model/schemas';
import { PARQUET_MEDIA_TYPE, QUERIES, type Query, SUMMARY_OPTIONS } from '@epistream/queries';
import { z } from 'zod';
import { UNDO_POST_OPTIONS } from '../ingestions/corrections.controller';
import { LIST_OPTIONS, POST_OPTIONS } from '../ingestions/ingestions.controller';
import { FORMAT_OPTION } from '../results/results.service';

const SCHEMAS = {
  AcceptedRules: documents.acceptedRules,
  Announcement: documents.announcement,
  AppliedPlaces: documents.appliedPlaces,
  Archive: documents.archive,
  Dataset: documents.dataset,
  Definition: documents.definition,
  DryRun: documents.dryRun,
  Ingestion: documents.ingestion,
  Inspection: (documents.inspection as unknown as z.ZodObject).extend({
    fits: z.array(documents.fit).describe('With no dataset named: the stored ones that it fits, best first'),
  }),
  Item: documents.listedItem,
  Mark: documents.markRequest,
  Meta: documents.meta,
  Problem: documents.problem,
  Rules: documents.rulesDocument,
  Schema: documents.writtenSchema,
  Status: documents.status,
  WatchAnnouncement: documents.watchAnnouncement,
};

type Json = Readonly<Record<string, unknown>>;

const ref = (name: keyof typeof SCHEMAS): Json => ({ $ref: `#/components/schemas/${name}` });
const text = { schema: { type: 'string' } };
const id = {
  name: 'id',
  in: 'path',
  required: true,
  example: 'sample',
  schema: { type: 'string', pattern: DATASET_ID.source },
};
const number = { name: 'number', in: 'path', required: true, schema: { type: 'integer', minimum: 1 } };
const file = { content: { 'application/octet-stream': { schema: { type: 'string', format: 'binary' } } } };
const guarded = { security: [{ token: [] }, {}] };

function json(description: string, schema: Json): Json {
  return { description, content: { 'application/json': { schema } } };
}

function listOf(items: Json, more: Json = {}): Json {
  return {
    type: 'object',
    required: [...Object.keys(more), 'data'],
    properties: { ...more, data: { type: 'array', items } },
  };
}

function parametersOf(options: OptionSet): Json[] {
  return Object.entries(options).map(([name, { description, schema }]) => ({ name, in: 'query', description, schema }));
}

function operation(tag: string, operationId: string, summary: string, responses: Json, more: Json = {}): Json {
  const problem = { $ref: '#/components/responses/Problem' };
  return { tags: [tag], operationId, summary, ...more, responses: { ...responses, default: problem } };
}

function queryPath(query: Query): [string, Json] {
  const columns = Object.entries(query.columns).map(([name, type]) => [name, { type: [type, 'null'].flat() }] as const);
  const row = { type: 'object', required: Object.keys(query.columns), properties: Object.fromEntries(columns) };
  const content = {
    'application/json': { schema: listOf(row, { meta: ref('Meta') }) },
    'text/csv': text,
    [PARQUET_MEDIA_TYPE]: {},
  };
  const responses = { 200: { description: 'The rows', content }, 304: { description: 'The ETag still holds' } };
  const more = {
    description: query.definition,
    parameters: [id, ...parametersOf({ ...query.options, ...FORMAT_OPTION })],
  };
  return [`/v1/datasets/{id}/${query.name}`, { get: operation('queries', query.name, query.summary, responses, more) }];
}

function uploadOperation(operationId: string, summary: string, parameters: Json[]): Json {
  const responses = {
    200: json('With wait: every service has applied it. With dry-run: a `DryRun` in its place', ref('Ingestion')),
    202: json('The file is safely stored', ref('Ingestion')),
  };
  return operation('ingestions', operationId, summary, responses, {
    ...guarded,
    parameters: [...parameters, ...parametersOf(POST_OPTIONS)],
    requestBody: file,
  });
}

function inspectionOperation(operationId: string, summary: string, parameters: Json[]): Json {
  const responses = { 200: json('Also for a file that would be refused. Nothing is stored', ref('Inspection')) };
  return operation('ingestions', operationId, summary, responses, {
    ...guarded,
    parameters: [...parameters, ...parametersOf(INSPECTION_OPTIONS)],
    requestBody: file,
  });
}

function datasetPaths(): Json {
  const parameters = [id];
  const definition = {
    ...guarded,
    parameters,
    requestBody: { required: true, ...json('The stored series. A `Schema` is taken in its place', ref('Definition')) },
  };
  return {
    '/v1/datasets': {
      get: operation('datasets', 'list-datasets', 'Every dataset', {
        200: json('In id order', listOf(ref('Dataset'))),
      }),
    },
    '/v1/datasets/{id}': {
      get: operation(
        'datasets',
        'get-dataset',
        'One dataset',
        { 200: json('Its status', ref('Dataset')) },
        { parameters: [id, ...parametersOf(SUMMARY_OPTIONS)] },
      ),
      put: operation(
        'datasets',
        'define-dataset',
        'Create a dataset or add metrics, for other producers to fill',
        { 200: json('Applied', ref('Ingestion')) },
        definition,
      ),
      delete: operation(
        'datasets',
        'delete-dataset',
        'Delete a dataset',
        { 204: { description: 'Deleted' } },
        { ...guarded, parameters },
      ),
    },
    '/v1/datasets/{id}/announcements': {
      get: operation(
        'datasets',
        'list-announcements',
        "A dataset's latest announcements",
        { 200: json('Oldest first', listOf(ref('Announcement'))) },
        { parameters },
      ),
    },
    '/v1/ingestions': { post: uploadOperation('ingest', 'Ingest a file into the dataset that its layout feeds', []) },
    '/v1/inspections': { post: inspectionOperation('inspect', 'Say how a file would be read', []) },
    '/v1/datasets/{id}/inspections': {
      post: inspectionOperation('inspect-for', 'Say how a file would be read into this dataset', parameters),
    },
    '/v1/datasets/{id}/ingestions': {
      get: operation(
        'ingestions',
        'list-ingestions',
        "A dataset's ingestions",
        { 200: json('Oldest first', listOf(ref('Ingestion'))) },
        { parameters: [...parameters, ...parametersOf(LIST_OPTIONS)] },
      ),
      post: uploadOperation('ingest-into', 'Ingest a file into this dataset', parameters),
    },
    '/v1/datasets/{id}/ingestions/{number}': {
      get: operation(
        'ingestions',
        'get-ingestion',
        'One ingestion',
        { 200: json('Its status', ref('Ingestion')) },
        { parameters: [id, number] },
      ),
    },
  };
}

function watchPaths(): Json {
  const item = { name: 'item', in: 'path', required: true, ...text };
  const write = (description: string, body: keyof typeof SCHEMAS, parameters: Json[]): Json => ({
    ...guarded,
    parameters,
    requestBody: { required: true, ...json(description, ref(body)) },
  });
  const merged = {
    200: json('The columns of `watchlist`, and `dataset`', listOf({ type: 'object' }, { meta: ref('Meta') })),
  };
  const announced = { 200: json('Newest first', listOf({ oneOf: [ref('Announcement'), ref('WatchAnnouncement')] })) };
  return {
    '/v1/watchlist': {
      get: operation('watchlist', 'merged-watchlist', "Every dataset's watchlist as one", merged, {
        parameters: parametersOf(FORMAT_OPTION),
      }),
    },
    '/v1/announcements': {
      get: operation('watchlist', 'latest-announcements', 'The latest announcements of all datasets', announced),
    },
    '/v1/datasets/{id}/rules': {
      get: operation(
        'watchlist',
        'get-rules',
        "A dataset's rules and routes",
        { 200: json('In force', ref('Rules')) },
        { parameters: [id] },
      ),
      put: operation(
        'watchlist',
        'set-rules',
        "Replace a dataset's rules and routes",
        { 200: json('In force', ref('AcceptedRules')) },
        write('As JSON or YAML', 'Rules', [id]),
      ),
    },
    '/v1/datasets/{id}/watchlist/{item}': {
      post: operation(
        'watchlist',
        'mark-item',
        'Acknowledge or mute an item',
        { 200: json('Marked', ref('Item')) },
        write('Its new state', 'Mark', [id, item]),
      ),
    },
  };
}

/** `GET .../places` is a query, so its path is among `queries` already. */
function correctionPaths(queries: Readonly<Record<string, Json>>): Json {
  const applied = { 200: json('Applied', ref('Ingestion')) };
  const last = { ...number, schema: { oneOf: [number.schema, { type: 'string', enum: ['last'] }] } };
  return {
    '/v1/datasets/{id}/ingestions/{number}/undo': {
      post: operation(
        'ingestions',
        'undo',
        'Take an ingestion back, as a new one',
        { ...applied, 202: json('With wait=false: it is safely stored', ref('Ingestion')) },
        { ...guarded, parameters: [id, last, ...parametersOf(UNDO_POST_OPTIONS)] },
      ),
    },
    '/v1/datasets/{id}/schema': {
      get: operation(
        'datasets',
        'get-schema',
        "What a dataset's figures mean",
        { 200: json('Its schema', ref('Schema')) },
        { parameters: [id, ...parametersOf(SUMMARY_OPTIONS)] },
      ),
      put: operation('datasets', 'set-schema', "Correct a dataset's schema, for its whole history", applied, {
        ...guarded,
        parameters: [id],
        requestBody: { required: true, ...json('The whole schema', ref('Schema')) },
      }),
    },
    '/v1/datasets/{id}/places': {
      ...queries['/v1/datasets/{id}/places'],
      put: operation(
        'datasets',
        'set-places',
        "Apply a table or GeoJSON of the dataset's places",
        { 200: json('Applied. With dry-run: a `DryRun` in its place, with `unmatched`', ref('AppliedPlaces')) },
        { ...guarded, parameters: [id, ...parametersOf(PLACES_UPLOAD_OPTIONS)], requestBody: file },
      ),
    },
  };
}

function archivePaths(): Json {
  const content = { [ARCHIVE_MEDIA_TYPE]: { schema: { type: 'string', format: 'binary' } } };
  const accepted = {
    202: json('It is sound and safely stored. The dataset turns complete once it is applied', ref('Archive')),
  };
  const importing = (operationId: string, summary: string, parameters: Json[]): Json => ({
    post: operation('archives', operationId, summary, accepted, { ...guarded, parameters, requestBody: { content } }),
  });
  const archive = { 200: { description: 'Every finished ingestion', content } };
  return {
    '/v1/datasets/{id}/archive': {
      get: operation('archives', 'export', "A dataset's whole history", archive, { parameters: [id] }),
    },
    '/v1/imports': importing('import', 'Make the dataset that an archive holds', []),
    '/v1/datasets/{id}/imports': importing('import-as', 'Make that dataset under this name', [id]),
  };
}

function systemPaths(): Json {
  const get = (operationId: string, summary: string, response: Json): Json => ({
    get: operation('system', operationId, summary, { 200: response }),
  });
  const events =
    '`progress`, `applied` and `failed` carry an Ingestion, `dataset` a Dataset, `alert` an Announcement, `watch` a WatchAnnouncement, and `deleted` its id';
  return {
    '/v1/status': get('status', 'Lag, sources and write access', json('The status', ref('Status'))),
    '/v1/events': get('events', 'Server-sent events', { description: events, content: { 'text/event-stream': text } }),
    '/v1/session': {
      post: operation('system', 'sign-in', 'Exchange a token for a cookie that reads', { 204: { description: 'Set' } }),
      delete: operation('system', 'sign-out', 'Remove that cookie', { 204: { description: 'Removed' } }),
    },
    '/healthz': get('health', 'Whether the process is alive', { description: 'Alive' }),
    '/readyz': get('readiness', 'Whether it can answer', { description: 'Ready' }),
    '/metrics': get('metrics', 'Prometheus metrics', { description: 'The metrics', content: { 'text/plain': text } }),
  };
}

export function openApiDocument(): Json {
  const schemas = Object.entries(SCHEMAS).map(([name, schema]) => {
    // As input, an object may have further fields, which a later release is free to add.
    const { $schema, ...described } = z.toJSONSchema(schema, { io: 'input' });
    return [name, described] as const;
  });
  const queries = Object.fromEntries(QUERIES.map(queryPath));
  return {
    openapi: '3.1.0',
    info: { title: 'epistream', version: VERSION, description: 'Live, exact answers from published outbreak counts.' },
    servers: [{ url: '.' }],
    ...guarded,
    paths: {
      ...queries,
      ...datasetPaths(),
      ...correctionPaths(queries),
      ...watchPaths(),
      ...archivePaths(),
      ...systemPaths(),
    },
    components: {
      schemas: Object.fromEntries(schemas),
      responses: {
        Problem: {
          description: 'An RFC 9457 problem document: 400, 401, 403, 404, 413, 422, 429, 502 or 503',
          content: { 'application/problem+json': { schema: ref('Problem') } },
        },
      },
      securitySchemes: {
        token: {
          type: 'http',
          scheme: 'bearer',
          description: 'EPISTREAM_TOKEN writes and reads. EPISTREAM_READ_TOKEN, where it is set, is needed to read',
        },
      },
    },
  };
}

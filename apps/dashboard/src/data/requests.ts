// What the Data view asks of the server beyond reading.
import type {
  AppliedPlaces,
  DryRun,
  Ingestion,
  InspectionWithFits,
  RawOptions,
  Schema,
  SchemaDocument,
} from '@epistream/model';
import { authorisation, failureOf, request, type Token } from '../app/api';
import { datasetPath, searchOf } from '../figures/ask';

/** A table of figures, or the agency's own table of places. */
export type FileKind = 'figures' | 'places';

/** Only a table of places has it. */
export type WithUnmatched = Partial<Pick<AppliedPlaces, 'unmatched'>>;

export interface Submission {
  /** Undefined to let the file choose. */
  readonly dataset?: string | undefined;
  readonly kind?: FileKind;
  readonly options: RawOptions;
  readonly file?: File;
  readonly schema?: SchemaDocument;
  readonly token: Token;
}

interface Upload {
  readonly path: string;
  readonly method: string;
  readonly headers: Record<string, string>;
  readonly body: Blob | undefined;
}

const ROUTES = { figures: ['POST', 'ingestions'], places: ['PUT', 'places'] } as const;

function uploadOf(submission: Submission, [method, route]: readonly [string, string], more?: RawOptions): Upload {
  const { dataset, options, file, schema = {}, token } = submission;
  const document = Object.keys(schema).length > 0 ? new Blob([JSON.stringify(schema)]) : undefined;
  const search = searchOf({ name: file?.name, ...options, 'schema-bytes': document?.size, ...more });
  return {
    path: `${dataset ? datasetPath(dataset) : 'v1'}/${route}?${search.toString()}`,
    method,
    headers: { ...authorisation(token), ...(file && { 'content-type': 'application/octet-stream' }) },
    body: file && document ? new Blob([document, file]) : file,
  };
}

async function answerTo<Answer>({ path, ...init }: RequestInit & { readonly path: string }): Promise<Answer> {
  return (await (await request(path, init)).json()) as Answer;
}

/** How the file would be read. Nothing is stored. */
export function inspect(submission: Submission): Promise<InspectionWithFits> {
  return answerTo(uploadOf(submission, ['POST', 'inspections']));
}

/** What `submit` would do, or its refusal. Nothing is stored. */
export function tryOut(submission: Submission): Promise<DryRun & WithUnmatched> {
  return answerTo(uploadOf(submission, ROUTES[submission.kind ?? 'figures'], { 'dry-run': true }));
}

/** Uses XMLHttpRequest because `fetch` reports no upload progress. */
export function submit(submission: Submission, onSent: (bytes: number) => void): Promise<Ingestion & WithUnmatched> {
  return new Promise((resolve, reject) => {
    const { path, method, headers, body } = uploadOf(submission, ROUTES[submission.kind ?? 'figures']);
    const upload = new XMLHttpRequest();
    upload.open(method, path);
    for (const [name, value] of Object.entries(headers)) upload.setRequestHeader(name, value);
    upload.upload.onprogress = ({ loaded }) => onSent(loaded);
    upload.onerror = () =>
      reject(new Error('the upload was cut off: the server cannot be reached, or the file cannot be read'));
    upload.onload = () => {
      if (upload.status < 300) resolve(JSON.parse(upload.responseText) as Ingestion);
      else reject(failureOf(upload.status, upload.responseText));
    };
    upload.send(body);
  });
}

/** Resolves once it is applied. */
export async function undo({ dataset, ingestion }: Ingestion, wholeFile: boolean, token: Token): Promise<Ingestion> {
  const path = `${datasetPath(dataset)}/ingestions/${ingestion}/undo${wholeFile ? '?whole-file=true' : ''}`;
  return answerTo({ path, method: 'POST', headers: authorisation(token) });
}

/** Resolves once it is applied. */
export async function correctSchema(dataset: string, schema: Schema, token: Token): Promise<Ingestion> {
  const headers = { ...authorisation(token), 'content-type': 'application/json' };
  return answerTo({ path: `${datasetPath(dataset)}/schema`, method: 'PUT', headers, body: JSON.stringify(schema) });
}

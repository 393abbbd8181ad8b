// Paths are relative to the page, so that the dashboard works under a proxy's prefix.
import {
  CodedRefusal,
  type DatasetSummary,
  type Ingestion,
  InputError,
  type Problem,
  type RawOptions,
  type SystemStatus,
  UnauthorizedError,
} from '@epistream/model';
import type { UsTopology } from '../charts/atlases';
import { datasetPath, queryPath, type RunQuery, searchOf } from '../figures/ask';
import type { UsAtlas } from '../figures/drawing';

const UNREACHABLE = 'the server cannot be reached';

/** A refusal of what was asked is an InputError. Anything else may pass, and is worth trying again. */
export function failureOf(status: number, body: string): Error {
  let problem: Partial<Problem> = {};
  try {
    problem = { ...(JSON.parse(body) as Partial<Problem>) };
  } catch {
    // A proxy's error page is no problem document.
  }
  const { code, params = {}, detail: message = `the server answered with status ${status}` } = problem;
  if (code !== undefined) return new CodedRefusal({ code, params, text: message });
  if (status === 401) return new UnauthorizedError(message);
  return status >= 500 || status === 429 ? new Error(message) : new InputError(message);
}

export async function request(path: string, init?: RequestInit): Promise<Response> {
  const response = await fetch(path, init).catch(() => Promise.reject(new Error(UNREACHABLE)));
  if (!response.ok) throw failureOf(response.status, await response.text());
  return response;
}

export async function read<Document>(path: string): Promise<Document> {
  const response = await request(path, { cache: 'no-cache', headers: { accept: 'application/json' } });
  return (await response.json()) as Document;
}

/** Undefined where the server needs none. */
export type Token = string | undefined;

/** Refuses a token that cannot be right before a whole file is sent with it. */
export function authorisation(token: Token): Record<string, string> {
  if (token === undefined) return {};
  if (token === '') throw new InputError('this server needs its token. Enter it under “Load data”, and try again.');
  if (/[^\x21-\x7e]/.test(token)) throw new InputError('the token is wrong');
  return { authorization: `Bearer ${token}` };
}

/** Trades the token for a cookie that only reads, which the event stream and downloads carry too. The page keeps no token. */
export async function signIn(token: string): Promise<void> {
  await request('v1/session', { method: 'POST', headers: authorisation(token) });
}

export async function signOut(): Promise<void> {
  await request('v1/session', { method: 'DELETE' });
}

export function readAtlas(name: UsAtlas): Promise<UsTopology> {
  return request(US_ATLASES[name]).then((response) => response.json() as Promise<UsTopology>);
}

/** The build names the file by its content, and puts that name in the page. */
export async function readReportTemplate(): Promise<string> {
  return (await request(document.querySelector<HTMLMetaElement>('meta[name=report-template]')!.content)).text();
}

export function readStatus(): Promise<SystemStatus> {
  return read('v1/status');
}

export async function readDatasets(): Promise<DatasetSummary[]> {
  return (await read<{ data: DatasetSummary[] }>('v1/datasets')).data;
}

export function readDataset(id: string, options: RawOptions): Promise<DatasetSummary> {
  return read(`${datasetPath(id)}?${searchOf(options).toString()}`);
}

/** Oldest first. */
export async function readIngestions(dataset: string): Promise<Ingestion[]> {
  return (await read<{ data: Ingestion[] }>(`${datasetPath(dataset)}/ingestions`)).data;
}

export function readIngestion({ dataset, ingestion }: Ingestion): Promise<Ingestion> {
  return read(`${datasetPath(dataset)}/ingestions/${ingestion}`);
}

export function queriesOf(dataset: string): RunQuery {
  return (name, options) => read(queryPath(dataset, name, options));
}

export async function readCsv(dataset: string, query: string, options: RawOptions): Promise<Blob> {
  return (await request(queryPath(dataset, query, { ...options, format: 'csv' }))).blob();
}

export async function deleteDataset(id: string, token: Token): Promise<void> {
  await request(datasetPath(id), { method: 'DELETE', headers: authorisation(token) });
}

import { range } from '@epistream/model';
import { bytesToJson } from '../format/bytes';
import type { IngestionEntry } from '../format/daily-state';
import { tables } from '../format/layout';
import { type Statement, statementField, statementOfParts } from '../format/statement';
import { vanished } from '../format/stored-definitions';
import type { PartitionedDataset } from '../reading/partitioned-dataset';

/** The parts as they are stored. There is none for an ingestion that made no statement. */
export async function readStatementParts(daily: PartitionedDataset, entry: IngestionEntry): Promise<string[]> {
  const fields = range(0, entry.statementParts ?? 0).map((part) => statementField(entry.ingestion, part));
  if (fields.length === 0) return [];
  const rows = await daily.store.read(daily.scopes[0]!, tables.statements(daily.dataset), fields);
  return rows.map((bytes) => {
    if (!bytes) throw vanished(daily.dataset);
    return bytesToJson<string>(bytes);
  });
}

export async function readStatement(daily: PartitionedDataset, entry: IngestionEntry): Promise<Statement | undefined> {
  const parts = await readStatementParts(daily, entry);
  return parts.length > 0 ? statementOfParts(parts) : undefined;
}

import {
  type ArchiveSummary,
  FileError,
  getOrCreate,
  holdsFigures,
  LIMITS,
  metricCountFault,
  offPeriodFault,
  type WeekEnd,
  weekEndOf,
} from '@epistream/model';
import { Definition, statementOfParts } from '@epistream/store';
import * as schemas from '@epistream/store/schemas';
import type { ArchiveHeader, ArchiveLine } from './format';
import { damaged, readArchive, runOf } from './read-archive';

function isStatement(parts: readonly string[]): boolean {
  try {
    return schemas.statement.safeParse(statementOfParts(parts)).success;
  } catch {
    return false;
  }
}

/** Follows an archive's lines, and finds whatever the daily processor would set aside. */
class Audit {
  ingestions = 0;
  hasApplied = false;
  cells = 0;
  /** Changes have come that no ingestion has closed. */
  isOpen = false;
  private definition = Definition.EMPTY;
  private counted = Definition.EMPTY;
  /** By series that does not say on which day its weeks end, the day of its first report. */
  private readonly weekEnds = new Map<string, WeekEnd | undefined>();
  private readonly locations = new Set<string>();
  private statement: string[] = [];

  faultOf(line: ArchiveLine): string | undefined {
    // Rules and marks belong to no ingestion.
    if (line.type === 'watch') return undefined;
    const wasOpen = this.isOpen;
    this.isOpen = line.type !== 'ingestion';
    switch (line.type) {
      case 'metrics':
      case 'schema':
      case 'removal':
        this.definition = this.definition.extended([{ version: this.ingestions + 1, change: line, id: '' }]);
        return undefined;
      case 'statement':
        return line.part === this.statement.push(line.text) - 1 ? undefined : 'a part of a statement is missing';
      case 'location':
        if ((line.description?.id ?? line.location) !== line.location) return 'it describes another location';
        if (line.description) this.locations.add(line.location);
        else this.locations.delete(line.location);
        return undefined;
      case 'cells':
        return this.faultOfCells(line);
      case 'ingestion':
        return line.error && wasOpen ? 'a refused ingestion has changes' : this.faultOfIngestion(line);
    }
  }

  private faultOfIngestion(line: Extract<ArchiveLine, { type: 'ingestion' }>): string | undefined {
    const { ingestion, error, statementParts = 0, undoes = 0, undoesFrom = undoes } = line;
    if (ingestion !== ++this.ingestions) return `ingestion ${this.ingestions} is missing`;
    if (undoes >= ingestion || undoesFrom > undoes) return 'it undoes an ingestion that has not come';
    const parts = this.statement.splice(0);
    if (parts.length !== statementParts || (parts.length > 0 && !isStatement(parts)))
      return 'its statement is malformed';
    this.hasApplied ||= !error;
    if (this.counted === this.definition) return undefined;
    this.counted = this.definition;
    return metricCountFault(this.definition.series);
  }

  private faultOfCells(line: Extract<ArchiveLine, { type: 'cells' }>): string | undefined {
    const { days, values, location } = line;
    const metric = this.definition.find(line.metric);
    if (!metric) return 'its metric has not been declared';
    if (days.length !== values.length || days.some((day, i) => i > 0 && day <= days[i - 1]!))
      return 'its days are out of step';
    if (holdsFigures(metric)) this.cells += days.length;
    const run = runOf(line);
    if (!run) return undefined;
    if (!this.locations.has(location)) return 'its location has not been described';
    if (this.locations.size > LIMITS.locations) return 'there are too many locations';
    if (metric.period !== 'week' || metric.weekEnds) return offPeriodFault(metric, [run]);
    const weekEnds = getOrCreate(this.weekEnds, metric.name, () => weekEndOf([run]));
    return offPeriodFault({ ...metric, weekEnds }, [run]);
  }
}

/** Reads the whole archive, and throws a `FileError` unless all of it can be imported. */
export async function verifyArchive(path: string): Promise<ArchiveSummary> {
  const audit = new Audit();
  let declared!: ArchiveHeader;
  let number = 0;
  for await (const line of readArchive(path)) {
    number++;
    if ('format' in line) declared = line;
    const fault = 'format' in line ? undefined : audit.faultOf(line);
    if (fault) throw damaged(`line ${number}: ${fault}`);
  }
  const { ingestions, cells, isOpen } = audit;
  if (isOpen || ingestions !== declared.ingestions)
    throw damaged(`it holds ${ingestions} of ${declared.ingestions} ingestions`);
  if (!audit.hasApplied) throw new FileError('the archive holds no finished ingestion');
  return { dataset: declared.dataset, ingestions, changes: cells };
}

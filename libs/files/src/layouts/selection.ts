import { CodedRefusal, FileError, LIMITS, matchesPattern, noteOf, suggestion } from '@epistream/model';
import { columnKey } from '../table/header';
import type { Table } from '../table/table';
import { quote } from '../wording';

/** Those of the names that `pattern` stands for. It may end in `*`. */
export function matching(pattern: string, names: readonly string[]): string[] {
  const key = columnKey(pattern);
  return names.filter((name) => matchesPattern(columnKey(name), key));
}

/**
 * Which of the metrics that a file offers to read: the usual ones or those of `--metrics`, and then any that the
 * dataset already holds or a query mentions.
 */
export function selectMetrics(
  { file, header }: Pick<Table, 'file' | 'header'>,
  offered: readonly string[],
  usual = offered,
): string[] {
  const patterns = file.options.metrics.flatMap((list) => list.split(',').map((name) => name.trim())).filter(Boolean);
  const asked = patterns.flatMap((pattern) => {
    const names = matching(pattern, offered);
    if (names.length > 0) return names;
    const cause = `--metrics names ${quote(pattern)}, which the file does not have`;
    throw new CodedRefusal(noteOf('metrics-unmatched', { pattern }, cause + suggestion(pattern, offered)), {
      line: header.line,
    });
  });
  const wanted = [...(file.outline?.metrics.map(({ name }) => name) ?? []), ...file.alsoRead];
  const first = asked.length > 0 ? asked : usual.filter((name) => offered.includes(name));
  const selected = [...new Set([...first, ...wanted.flatMap((pattern) => matching(pattern, offered))])];
  if (selected.length <= LIMITS.metrics) return selected;
  throw new FileError(`${selected.length} columns were asked for, and the limit is ${LIMITS.metrics} metrics`, {
    line: header.line,
  });
}

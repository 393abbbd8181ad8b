import {
  InputError,
  messageOf,
  type Note,
  readOptions,
  type Rule,
  seriesOptionsOf,
  type RulesDocument,
} from '@epistream/model';
import type { DatasetStatus } from '@epistream/store';
import { answer, parseRequest } from '../answer';
import { series } from '../catalogue/series';
import { NO_DAYS, notApplied } from './rule';

/** The document is one record on the log. */
const MAX_BYTES = 256 * 1024;

/** A rule looks at its own window of the latest figures, which these would contradict. */
const NOT_FOR_RULES = ['from', 'to', 'as-of', 'limit', 'cursor', 'cumulate', 'suppress'];

function checkRule(rule: Rule): void {
  const options = seriesOptionsOf(rule);
  const unwanted = NOT_FOR_RULES.find((name) => options[name] !== undefined);
  if (unwanted) throw new InputError(`option ${unwanted} has no meaning in a rule`);
  if (options.every === 'all') throw new InputError('option every must name a period, of which over gives the number');
  readOptions(series.options, options);
}

/**
 * Reads JSON or YAML, and refuses what is wrong whatever the data. A rule may name a disease that has had no row yet,
 * so names are checked only when it is applied.
 */
export async function parseRules(text: string): Promise<RulesDocument> {
  const [{ parse }, { parseDocument, rulesDocument }] = await Promise.all([
    import('yaml'),
    import('@epistream/model/schemas'),
  ]);
  let given: unknown;
  try {
    given = parse(text);
  } catch (error) {
    throw new InputError(`the rules are neither JSON nor YAML: ${messageOf(error).split('\n')[0]}`);
  }
  const document = parseDocument('the rules document', rulesDocument, given);
  if (Buffer.byteLength(JSON.stringify(document)) > MAX_BYTES)
    throw new InputError(`the rules may have ${MAX_BYTES} bytes as JSON`);
  const names = new Set<string>();
  for (const rule of document.rules) {
    const which = `the rule ${JSON.stringify(rule.name)}`;
    if (names.has(rule.name)) throw new InputError(`${which} is given twice`);
    names.add(rule.name);
    try {
      checkRule(rule);
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${which}: ${error.message}`) : error;
    }
  }
  return document;
}

/** A note for each rule that names something which the dataset lacks at present. */
export async function unappliedRules(status: DatasetStatus, { rules }: RulesDocument): Promise<Note[]> {
  const notes: Note[] = [];
  for (const rule of rules) {
    await answer(status, parseRequest(series, { ...seriesOptionsOf(rule), ...NO_DAYS })).catch((error: unknown) => {
      if (!(error instanceof InputError)) throw error;
      notes.push(notApplied(rule, error));
    });
  }
  return notes;
}

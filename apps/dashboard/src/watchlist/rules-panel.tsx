import { type DatasetSummary, messageOf, type Route, type Rule, seriesOptionsOf } from '@epistream/model';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { useLoad } from '../app/use-load';
import { Select } from '../components/controls';
import { Panel } from '../data/panel';
import { listOf, sentenceOf, showNumber } from '../figures/format';
import { readRules, writeRules } from './api';
import { Firings } from './firings';
import type { Writing } from './item-row';
import { RuleForm } from './rule-form';

const NEW_RULE: Rule = { name: '', 'at-least': 1 };

function describeRule(rule: Rule): string {
  const options = Object.entries(seriesOptionsOf(rule)).flatMap(([name, value]) =>
    [value ?? []].flat().map((one) => (name === 'where' ? String(one) : `${name} ${one}`)),
  );
  const over = (rule.over ?? 1) > 1 ? ` over ${rule.over} periods` : '';
  const told = rule.notify?.length ? `; tells ${listOf(rule.notify)}` : '';
  return `At least ${showNumber(rule['at-least'])}${over}${options.length > 0 ? ` (${options.join(', ')})` : ''}${told}.`;
}

function describeRoute({ metric = [], where = [], area = [], kind = [], notify }: Route): string {
  return `Items of ${[...kind, ...metric, ...where, ...area].join(', ') || 'every kind'} go to ${listOf(notify)}.`;
}

interface Props {
  readonly datasets: readonly DatasetSummary[];
  readonly first: string | undefined;
  readonly channels: readonly string[];
  readonly revision: unknown;
  readonly writing: Writing;
}

export function RulesPanel({ datasets, first, channels, revision, writing }: Props): JSX.Element {
  const [id, setId] = useState(first);
  const dataset = datasets.find((other) => other.id === id) ?? datasets[0]!;
  const { value, busy } = useLoad(dataset.id, revision, () => readRules(dataset.id));
  const { rules = [], routes = [] } = (!busy && value) || {};
  const [edited, setEdited] = useState<Rule>();
  const [messages, setMessages] = useState<readonly string[]>([]);

  /** The rules are read again first, so that a colleague's change of another rule is kept. */
  const replace = async (old: Rule, rule?: Rule): Promise<void> => {
    try {
      const now = await readRules(dataset.id);
      const at = now.rules.findIndex(({ name }) => name === old.name);
      const next = now.rules.toSpliced(at < 0 ? now.rules.length : at, 1, ...(rule ? [rule] : []));
      setMessages((await writeRules(dataset.id, { ...now, rules: next }, writing.token)).warnings);
      setEdited(undefined);
      writing.onWritten();
    } catch (error) {
      setMessages([messageOf(error)]);
    }
  };
  const formOf = (rule: Rule): JSX.Element => (
    <RuleForm
      dataset={dataset}
      rule={rule}
      channels={channels}
      onSave={(saved) => void replace(rule, saved)}
      onCancel={() => setEdited(undefined)}
    />
  );
  const choose = (chosen: string): void => {
    setId(chosen);
    setEdited(undefined);
    setMessages([]);
  };
  return (
    <Panel title="Your own rules">
      {datasets.length > 1 && (
        <Select
          label="Rules of"
          value={dataset.id}
          choices={datasets.map(({ id, title }) => [id, title ?? id])}
          onChoose={choose}
        />
      )}
      {rules.length === 0 && (
        <p class="note">A rule puts an item on the list whenever a figure reaches a threshold that you set.</p>
      )}
      <ul class="entries">
        {rules.map((rule) => (
          <li key={rule.name}>
            {edited?.name === rule.name ? (
              formOf(rule)
            ) : (
              <>
                <div>
                  <b>{rule.name}</b> {describeRule(rule)}
                  <p class="note">
                    <Firings dataset={dataset.id} ingestion={dataset.ingestion} rule={rule} />
                  </p>
                </div>
                {writing.isAllowed && (
                  <span class="row">
                    <button type="button" aria-label={`Edit ${rule.name}`} onClick={() => setEdited(rule)}>
                      Edit
                    </button>
                    <button type="button" aria-label={`Remove ${rule.name}`} onClick={() => void replace(rule)}>
                      Remove
                    </button>
                  </span>
                )}
              </>
            )}
          </li>
        ))}
        {routes.map((route, i) => (
          <li key={i}>{describeRoute(route)}</li>
        ))}
      </ul>
      {edited === NEW_RULE && formOf(NEW_RULE)}
      <div role="alert">
        {messages.map((message) => (
          <p key={message} class="problem">
            {sentenceOf(message)}
          </p>
        ))}
      </div>
      {writing.isAllowed && !edited && (
        <p>
          <button type="button" onClick={() => setEdited(NEW_RULE)}>
            Add a rule
          </button>
        </p>
      )}
    </Panel>
  );
}

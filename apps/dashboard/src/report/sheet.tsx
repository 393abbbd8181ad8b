// The document itself. It is as wide on a screen as on paper, so its charts print at the size that they were drawn.
import type { ComponentChildren, JSX } from 'preact';
import { LIGHT } from '../charts/theme';
import { FigureCard } from '../components/figure-card';
import { SurroundingsContext } from '../components/surroundings';
import { Definitions } from '../components/view-body';
import type { Figure } from '../figures/figure';
import { sentenceOf } from '../figures/format';
import { OverviewTable } from './overview-table';
import type { Finding, Report, Section } from './report';

const NO_ORIGIN = { id: '', generated: false };

function Findings({ findings }: { readonly findings: readonly Finding[] }): JSX.Element | null {
  if (findings.length === 0) return null;
  return (
    <ul class="findings">
      {findings.map(({ subject, text }) => (
        <li>
          {subject && <b>{subject}: </b>}
          {text}
        </li>
      ))}
    </ul>
  );
}

function Remarks({ remarks }: { readonly remarks: readonly string[] }): JSX.Element | null {
  if (remarks.length === 0) return null;
  return (
    <ul class="note remarks">
      {remarks.map((remark) => (
        <li>{sentenceOf(remark)}</li>
      ))}
    </ul>
  );
}

function Part(props: {
  readonly id: string;
  readonly title: string;
  readonly children: ComponentChildren;
}): JSX.Element {
  return (
    <section id={props.id}>
      <h2>{props.title}</h2>
      {props.children}
    </section>
  );
}

/** Figures of half the width stand in pairs. One that has no partner takes the whole row. */
function rowsOf(figures: readonly Figure[]): Figure[][] {
  const isHalf = ({ width, drawing }: Figure): boolean =>
    width === 'third' || (width === 'half' && (drawing?.kind !== 'ranking' || !!drawing.dates));
  const rows: Figure[][] = [];
  for (const figure of figures) {
    const [first, second] = rows.at(-1) ?? [];
    if (first && !second && isHalf(first) && isHalf(figure)) rows.at(-1)!.push(figure);
    else rows.push([figure]);
  }
  return rows;
}

function SectionPart({ id, title, origin, summary, figures, notes }: Section): JSX.Element {
  return (
    <SurroundingsContext.Provider value={{ theme: LIGHT, origin }}>
      <Part id={id} title={title}>
        {summary.length > 0 && <p class="lead">{summary.join(' ')}</p>}
        {rowsOf(figures).map((row) => (
          <div class="figure-row">
            {row.map((figure) => (
              <FigureCard key={figure.id} figure={figure} />
            ))}
          </div>
        ))}
        <Remarks remarks={notes} />
      </Part>
    </SurroundingsContext.Provider>
  );
}

export function Sheet({ report }: { readonly report: Report }): JSX.Element {
  const { kind, title, dateline, warnings, findings, attention, overview, sections, notes, methods, credits } = report;
  const closingNotes = [
    ['All sections', notes] as const,
    ...sections.map((section) => [`${section.title}, by place`, section.placeNotes] as const),
  ].flatMap(([term, some]) => (some.length > 0 ? [[term, some.map(sentenceOf).join(' ')] as const] : []));
  return (
    <SurroundingsContext.Provider value={{ theme: LIGHT, origin: NO_ORIGIN }}>
      <article class="sheet">
        <header>
          <p class="kind">{kind}</p>
          <h1>{title}</h1>
          <p class="dateline">{dateline.join(' · ')}</p>
          {warnings.map((warning) => (
            <p class="banner warning">{warning}</p>
          ))}
        </header>
        <Part id="findings" title="Main findings">
          <Findings findings={findings} />
        </Part>
        {attention.items.length + attention.remarks.length > 0 && (
          <Part id="attention" title="What needs attention">
            <Findings findings={attention.items} />
            <Remarks remarks={attention.remarks} />
          </Part>
        )}
        {overview.rows.length > 0 && (
          <Part id="overview" title="At a glance">
            <OverviewTable {...overview} />
            <Remarks remarks={overview.remarks} />
          </Part>
        )}
        {sections.map((section) => (
          <SectionPart key={section.id} {...section} />
        ))}
        {closingNotes.length > 0 && (
          <Part id="notes" title="Notes">
            <Definitions definitions={closingNotes} />
          </Part>
        )}
        {methods.length > 0 && (
          <Part id="methods" title="Methods">
            <Definitions definitions={methods} />
          </Part>
        )}
        <Part id="credits" title="Sources and credits">
          <Definitions definitions={credits} />
        </Part>
      </article>
    </SurroundingsContext.Provider>
  );
}

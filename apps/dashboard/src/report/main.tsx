import { countOf } from '@epistream/model';
import { type JSX, render } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { provideAtlas } from '../charts/atlases';
import { DARK, LIGHT } from '../charts/theme';
import { Definitions, ViewBody } from '../components/view-body';
import { SurroundingsContext, usePrefersDark } from '../components/surroundings';
import { showDate } from '../figures/format';
import { GENERATED_WARNING } from '../figures/wording';
import { type Report, REPORT_DATA_ID } from './report';
import '../styles/base.css';
import '../styles/figures.css';
import '../styles/report.css';

function About({ report: { dataset, sources, options } }: { readonly report: Report }): JSX.Element {
  const { firstDate, lastDate, locations, metrics } = dataset;
  const definitions = Object.entries({
    Data:
      firstDate && lastDate
        ? `${showDate(firstDate)} to ${showDate(lastDate)}, for ${countOf(locations, 'location')}`
        : 'None',
    'Read from': sources.join(', '),
    Metrics: metrics.map(({ name }) => name).join(', ') || 'None',
    'Options given':
      options.map(([name, value]) => `--${name} ${value}`).join(' ') ||
      'None. Each chart lists its defaults under Options.',
  });
  return <Definitions definitions={definitions} />;
}

function ReportPage({ report }: { readonly report: Report }): JSX.Element {
  const prefersDark = usePrefersDark();
  const [printing, setPrinting] = useState(false);
  useEffect(() => {
    addEventListener('beforeprint', () => setPrinting(true));
    addEventListener('afterprint', () => setPrinting(false));
  }, []);
  const { dataset, sections, title } = report;
  return (
    <SurroundingsContext.Provider value={{ theme: prefersDark && !printing ? DARK : LIGHT, origin: dataset }}>
      <header class="report-head">
        <p>epistream report</p>
        <h1>{title}</h1>
        {dataset.generated && <p class="banner warning">{GENERATED_WARNING}</p>}
        <About report={report} />
        <nav aria-label="Sections">
          {sections.map(({ id, title }) => (
            <a href={`#${id}`}>{title}</a>
          ))}
        </nav>
      </header>
      <main>
        {sections.length === 0 && <p class="card nothing">The files hold no metric to draw.</p>}
        {sections.map((section) => (
          <section class="report-section" id={section.id}>
            <h2>{section.title}</h2>
            <Definitions definitions={section.definitions} />
            <ViewBody {...section} />
          </section>
        ))}
      </main>
    </SurroundingsContext.Provider>
  );
}

const report = JSON.parse(document.getElementById(REPORT_DATA_ID)!.textContent) as Report;
for (const [name, topology] of report.atlases) provideAtlas(name, topology);
render(<ReportPage report={report} />, document.getElementById('app')!);

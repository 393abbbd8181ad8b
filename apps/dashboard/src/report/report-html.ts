// Runs in Node for the commands, and in the browser for the dashboard's download.
import type { UsTopology } from '../charts/atlases';
import type { UsAtlas } from '../figures/drawing';
import { usAtlasesOf } from '../figures/view';
import { type Report, REPORT_DATA_ID, type ReportFile } from './report';

export interface ReportAssets {
  /** The page with its script and styles, which the build makes from report.html. */
  readonly template: () => Promise<string>;
  readonly atlas: (name: UsAtlas) => Promise<UsTopology>;
}

function escapeText(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
}

/** A mail program's preview runs no script, and should still show what the document says. */
function plainSummary({ kind, title, dateline, warnings, findings, attention }: Report): string {
  const lines = [...findings, ...attention.items].map(({ subject, text }) => (subject ? `${subject}: ${text}` : text));
  const paragraphs = [[kind, ...dateline].join(' · '), ...warnings, ...lines].map(
    (text) => `<p>${escapeText(text)}</p>`,
  );
  return `<h1>${escapeText(title)}</h1>${paragraphs.join('')}<p>The tables and charts need a browser that runs JavaScript.</p>`;
}

/** The whole file, which loads nothing from anywhere. */
export async function reportHtml(report: Report, assets: ReportAssets): Promise<string> {
  const needed = new Set(usAtlasesOf(report.sections.flatMap(({ figures }) => figures)));
  const atlases = await Promise.all([...needed].map(async (name) => [name, await assets.atlas(name)] as const));
  const data = JSON.stringify({ ...report, atlases } satisfies ReportFile).replaceAll('<', '\\u003c');
  const parts = {
    title: escapeText(`${report.title}: ${report.kind.toLowerCase()}`),
    body: `<noscript>${plainSummary(report)}</noscript>\n<script type="application/json" id="${REPORT_DATA_ID}">${data}</script>`,
  };
  return (await assets.template()).replace(/<!--report-(title|body)-->/g, (_, part: keyof typeof parts) => parts[part]);
}

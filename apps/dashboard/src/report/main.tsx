import { render } from 'preact';
import { provideAtlas } from '../charts/atlases';
import { REPORT_DATA_ID, type ReportFile } from './report';
import { Sheet } from './sheet';
import '../styles/base.css';
import '../styles/figures.css';
import '../styles/report.css';

const report = JSON.parse(document.getElementById(REPORT_DATA_ID)!.textContent) as ReportFile;
for (const [name, topology] of report.atlases) provideAtlas(name, topology);
render(<Sheet report={report} />, document.getElementById('app')!);

import { render } from 'preact';
import { App } from './app/app';
import './styles/base.css';
import './styles/controls.css';
import './styles/figures.css';
import './styles/app.css';
import './styles/data.css';
import './styles/range.css';
import './styles/watchlist.css';
import './styles/report.css';

render(<App />, document.getElementById('app')!);

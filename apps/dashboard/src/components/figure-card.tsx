import type { ComponentChildren, JSX } from 'preact';
import { useId, useState } from 'preact/hooks';
import { notesOf } from '../charts/plot';
import { isEmpty } from '../figures/drawing';
import type { Figure, RefusedFigure } from '../figures/figure';
import { capitalise, showDate } from '../figures/format';
import { creditOf } from '../figures/wording';
import { Calls } from './calls';
import { Chart, Swatch } from './chart';
import { Controls } from './controls';
import { DataTable } from './data-table';
import { Downloads } from './downloads';
import { Link } from './link';
import { Notes } from './notes';
import { Range } from './range';
import { StatusTable } from './status-table';
import { useSurroundings } from './surroundings';

/** The parameters that choose how a figure is shown, and change no figure. */
export const FACE_PARAMS = ['table', 'calls'] as const;
type Face = 'chart' | (typeof FACE_PARAMS)[number];

function Groups({ groups }: Required<Pick<Figure, 'groups'>>): JSX.Element {
  const { navigation } = useSurroundings();
  return (
    <dl class="groups" tabIndex={0}>
      {groups.map(({ name, colour, places }) => (
        <div>
          <dt>
            <Swatch colour={colour} shape="circle" />
            {name}
          </dt>
          {places.map((place) => (
            <dd key={place}>{navigation ? <Link to={navigation.toPlace(place)}>{place}</Link> : place}</dd>
          ))}
        </div>
      ))}
    </dl>
  );
}

/** The dashboard keeps each figure's face in the link, as `table=ID` or `calls=ID`. A report has no link to keep it in. */
function useFace(id: string): [Face, (face: Face) => void] {
  const { navigation } = useSurroundings();
  const own = useState<Face>('chart');
  if (!navigation) return own;
  const { params, change } = navigation;
  const showing = (face: Face, wanted: Face): string[] => [
    ...params.getAll(face).filter((other) => other !== id),
    ...(face === wanted ? [id] : []),
  ];
  return [
    FACE_PARAMS.find((face) => params.getAll(face).includes(id)) ?? 'chart',
    (wanted) => change(Object.fromEntries(FACE_PARAMS.map((face) => [face, showing(face, wanted)]))),
  ];
}

function Body({ figure }: { readonly figure: Figure }): JSX.Element {
  const { origin, navigation } = useSurroundings();
  const [wanted, setFace] = useFace(figure.id);
  const [failure, setFailure] = useState('');
  const { table, title, lastDate } = figure;
  const drawing = figure.drawing && !isEmpty(figure.drawing) ? figure.drawing : undefined;
  const face = wanted === 'chart' && !figure.drawing ? 'table' : wanted;
  const faces = { ...(figure.drawing && { chart: 'Chart' }), table: 'Table', calls: navigation ? 'API' : 'Options' };
  const source = `${creditOf(origin)}${lastDate ? `, to ${showDate(lastDate)}` : ''}`;
  const notes = face === 'chart' && drawing ? notesOf(figure) : face === 'table' && !figure.drawing && figure.note;
  const range = navigation && figure.controls?.find((control) => control.kind === 'range');
  const nothing = <p class="nothing">{figure.whenEmpty ?? 'There are no values for these days and places.'}</p>;

  return (
    <>
      <div class="figure-body">
        {face === 'chart' && (drawing ? <Chart figure={figure} drawing={drawing} /> : nothing)}
        {face === 'chart' && figure.groups && <Groups groups={figure.groups} />}
        {face === 'table' && figure.statuses && <StatusTable id={figure.id} statuses={figure.statuses} label={title} />}
        {face === 'table' &&
          !figure.statuses &&
          (table.rows.length > 0 ? <DataTable id={figure.id} table={table} label={title} /> : nothing)}
        {face === 'calls' && <Calls calls={figure.calls} label={title} />}
      </div>
      {range && <Range control={range} />}
      {notes && <p class="note">{notes}</p>}
      {/* A report gathers the notes of a section at its end. */}
      {face !== 'calls' && navigation && <Notes notes={figure.notes} />}
      {failure && (
        <p class="note" role="alert">
          {failure}
        </p>
      )}
      <div class="figure-foot">
        <span class={origin.generated ? 'source generated' : 'source'}>{source}</span>
        <div class="tools" role="group" aria-label={`Tools for ${title}`}>
          {Object.entries(faces).map(([name, label]) => (
            <button type="button" key={name} aria-pressed={face === name} onClick={() => setFace(name as Face)}>
              {label}
            </button>
          ))}
          <Downloads figure={figure} drawing={drawing} onFailure={setFailure} />
        </div>
      </div>
    </>
  );
}

export function FigureCard({ figure }: { readonly figure: Figure | RefusedFigure }): JSX.Element {
  const { navigation } = useSurroundings();
  const titleId = useId();
  // A report has a heading for each view above its figures.
  const Heading = navigation ? 'h2' : 'h3';
  const refused = 'refusal' in figure;
  const above = (figure.controls ?? []).filter(({ kind }) => kind !== 'range');
  const content: ComponentChildren = refused ? (
    <p class="nothing problem" role="alert">
      {capitalise(figure.refusal)}
    </p>
  ) : (
    <Body figure={figure} />
  );
  return (
    <figure class={`card width-${figure.width}`} data-figure={figure.id} aria-labelledby={titleId}>
      <figcaption>
        <Heading id={titleId}>{figure.title}</Heading>
        {!refused && (
          <p>
            {figure.strata && <b>{capitalise(figure.strata)}. </b>}
            {figure.subtitle}
          </p>
        )}
      </figcaption>
      {above.length > 0 && <Controls controls={above} />}
      {content}
    </figure>
  );
}

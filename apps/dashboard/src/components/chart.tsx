import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { Plot } from '../charts/common';
import { type EChartsType, init } from '../charts/echarts';
import { draw, legendOf } from '../charts/plot';
import { paint } from '../charts/theme';
import type { Drawing, LegendEntry } from '../figures/drawing';
import type { Figure } from '../figures/figure';
import { useSurroundings } from './surroundings';

export function Swatch({ colour, shape, opacity }: Omit<LegendEntry, 'name'>): JSX.Element {
  const { theme } = useSurroundings();
  if (colour === 'hatched') return <span class="swatch swatch-box swatch-hatched" />;
  return <span class={`swatch swatch-${shape}`} style={{ color: paint(colour, theme), opacity }} />;
}

/** Where a key moves among so many marks; undefined for a key that does not. */
function stepFor(key: string, at: number | undefined, steps: number): number | undefined {
  const stride = Math.ceil(steps / 20);
  const moves: Record<string, number> = {
    ArrowRight: 1,
    ArrowLeft: -1,
    PageDown: stride,
    PageUp: -stride,
    End: steps,
    Home: -steps,
  };
  const move = moves[key];
  if (move === undefined) return undefined;
  return Math.min(steps - 1, Math.max(0, (at ?? (key === 'ArrowLeft' ? steps : -1)) + move));
}

interface ChartState {
  chart?: EChartsType;
  plot?: Plot;
  /** The mark that the keys have reached. */
  at?: number;
  /** Where the tooltip is showing. A redraw removes it, and a live update must not take it from the reader. */
  tip?: { x: number; y: number } | { seriesIndex: 0; dataIndex: number };
  open?: (index: number) => void;
}

interface Props {
  readonly figure: Pick<Figure, 'title' | 'legend' | 'drawing'>;
  readonly drawing: Drawing;
}

export function Chart({ figure, drawing }: Props): JSX.Element {
  const { theme, navigation } = useSurroundings();
  const host = useRef<HTMLDivElement>(null);
  const live = useRef<ChartState>({}).current;
  const [width, setWidth] = useState(0);
  const [spoken, setSpoken] = useState('');

  live.open = (index) => {
    const place = live.plot?.placeAt?.(index);
    if (place !== undefined) navigation?.change(navigation.toPlace(place));
  };

  useLayoutEffect(() => {
    const element = host.current!;
    const chart = (live.chart = init(element, null, { renderer: 'svg', width: element.clientWidth || 1, height: 1 }));
    // On a touch screen a tap is the only way to see the tooltip, so it must not also leave the page.
    chart.on('click', ({ dataIndex }) => void (matchMedia('(hover: hover)').matches && live.open?.(dataIndex)));
    chart.getZr().on('mousemove', ({ offsetX, offsetY }) => void (live.tip = { x: offsetX, y: offsetY }));
    chart.getZr().on('globalout', () => void (live.tip = undefined));
    const observer = new ResizeObserver(() => requestAnimationFrame(() => setWidth(element.clientWidth)));
    observer.observe(element);
    setWidth(element.clientWidth);
    return () => {
      observer.disconnect();
      chart.dispose();
    };
  }, [live]);

  // Most changes to a page leave most of its charts as they were.
  const content = useMemo(() => JSON.stringify(drawing), [drawing]);
  useLayoutEffect(() => {
    if (width === 0) return;
    live.plot = draw(live.chart!, drawing, { theme, width });
    // Paper gets no redraw, so there the chart is scaled to fit.
    host.current!.querySelector('svg')?.setAttribute('viewBox', `0 0 ${width} ${live.plot.height}`);
    if (live.tip) live.chart!.dispatchAction({ type: 'showTip', ...live.tip });
  }, [live, content, theme, width]);

  const hideTip = (): void => {
    live.tip = undefined;
    live.chart?.dispatchAction({ type: 'hideTip' });
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === 'Escape') hideTip();
    if (event.key === 'Enter' && live.at !== undefined) live.open?.(live.at);
    const next = event.altKey ? undefined : stepFor(event.key, live.at, live.plot?.steps ?? 0);
    if (next === undefined) return;
    event.preventDefault();
    live.at = next;
    live.tip = live.plot?.pointAt?.(next) ?? { seriesIndex: 0, dataIndex: next };
    live.chart!.dispatchAction({ type: 'showTip', ...live.tip });
    setSpoken(host.current!.querySelector<HTMLElement>('.tip')?.innerText ?? '');
  };

  const legend = legendOf(figure, width);
  return (
    <>
      {legend.length > 0 && (
        <ul class="legend" aria-label="Legend">
          {legend.map((entry) => (
            <li key={entry.name}>
              <Swatch {...entry} />
              {entry.name}
            </li>
          ))}
        </ul>
      )}
      <div
        ref={host}
        class="chart"
        role="img"
        tabIndex={0}
        aria-label={`Chart: ${figure.title}. The left and right arrow keys step through its values, and its table lists them.`}
        onKeyDown={onKeyDown}
        onBlur={hideTip}
      />
      <div class="unseen" aria-live="polite">
        {spoken}
      </div>
    </>
  );
}

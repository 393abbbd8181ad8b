import type { JSX } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Plot } from '../charts/common';
import { type EChartsType, init } from '../charts/echarts';
import { draw, legendOf } from '../charts/plot';
import { paint } from '../charts/theme';
import type { Drawing, LegendEntry } from '../figures/drawing';
import type { Figure } from '../figures/figure';
import { useSurroundings } from './surroundings';

export function Swatch({ colour, shape, opacity }: Omit<LegendEntry, 'name'>): JSX.Element {
  const { theme } = useSurroundings();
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

export function Chart({ figure, drawing }: { readonly figure: Figure; readonly drawing: Drawing }): JSX.Element {
  const { theme, navigation } = useSurroundings();
  const host = useRef<HTMLDivElement>(null);
  const live = useRef<{ chart?: EChartsType; plot?: Plot; at?: number; open?: (index: number) => void }>({}).current;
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
    const observer = new ResizeObserver(() => requestAnimationFrame(() => setWidth(element.clientWidth)));
    observer.observe(element);
    setWidth(element.clientWidth);
    return () => {
      observer.disconnect();
      chart.dispose();
    };
  }, [live]);

  useLayoutEffect(() => {
    if (width > 0) live.plot = draw(live.chart!, drawing, { theme, width });
  }, [live, drawing, theme, width]);

  useEffect(() => void (live.at = undefined), [live, drawing]);

  const hideTip = (): void => live.chart?.dispatchAction({ type: 'hideTip' });
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === 'Escape') hideTip();
    if (event.key === 'Enter' && live.at !== undefined) live.open?.(live.at);
    const next = event.altKey ? undefined : stepFor(event.key, live.at, live.plot?.steps ?? 0);
    if (next === undefined) return;
    event.preventDefault();
    live.at = next;
    live.chart!.dispatchAction({ type: 'showTip', seriesIndex: 0, dataIndex: next });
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

import type { Ingestion, ServerEvents } from '@epistream/model';
import { useEffect, useState } from 'preact/hooks';

const RECONNECT_MS = 3000;

export interface Live {
  readonly connection: 'connecting' | 'open' | 'lost';
  /** Rises whenever results may have changed, which includes any time when events could have been missed. */
  readonly revision: number;
  /** The last that was heard of each ingestion on this connection. */
  readonly ingestions: ReadonlyMap<string, Ingestion>;
}

function ingestionKey({ dataset, ingestion }: Pick<Ingestion, 'dataset' | 'ingestion'>): string {
  return `${dataset}/${ingestion}`;
}

/** An ingestion that was running when it was read, as the events have told of it since. */
export function lastHeard(live: Live, ingestion: Ingestion): Ingestion {
  return (ingestion.status === 'running' && live.ingestions.get(ingestionKey(ingestion))) || ingestion;
}

function listen(update: (change: (live: Live) => Partial<Live>) => void, onClosed: () => void): EventSource {
  const events = new EventSource('v1/events');
  const on = <Name extends keyof ServerEvents>(
    name: Name,
    change: (live: Live, data: ServerEvents[Name]) => Partial<Live>,
  ): void =>
    events.addEventListener(name, ({ data }: MessageEvent<string>) =>
      update((live) => change(live, JSON.parse(data) as ServerEvents[Name])),
    );
  const revised = ({ revision }: Live): Partial<Live> => ({ revision: revision + 1 });
  const heard = ({ ingestions }: Live, ingestion: Ingestion): Partial<Live> => ({
    ingestions: new Map(ingestions).set(ingestionKey(ingestion), ingestion),
  });

  events.onopen = () => update((live) => ({ ...revised(live), connection: 'open', ingestions: new Map() }));
  events.onerror = () => {
    update(() => ({ connection: 'lost' }));
    // The browser connects again by itself, unless the server answered with an error.
    if (events.readyState === EventSource.CLOSED) onClosed();
  };
  on('progress', (live, ingestion) => ({
    ...heard(live, ingestion),
    ...(!live.ingestions.has(ingestionKey(ingestion)) && revised(live)),
  }));
  on('applied', (live, ingestion) => ({ ...heard(live, ingestion), ...revised(live) }));
  on('failed', (live, ingestion) => ({ ...heard(live, ingestion), ...revised(live) }));
  on('dataset', revised);
  on('alert', revised);
  on('watch', revised);
  on('deleted', (live, { dataset }) => ({
    ...revised(live),
    ingestions: new Map([...live.ingestions].filter(([, ingestion]) => ingestion.dataset !== dataset)),
  }));
  return events;
}

/** Follows the server's events while the tab is in view: browsers allow a host only six connections in all. */
export function useLive(): Live {
  const [live, setLive] = useState<Live>({ connection: 'connecting', revision: 0, ingestions: new Map() });
  useEffect(() => {
    let events: EventSource | undefined;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const connect = (): void => {
      events?.close();
      clearTimeout(timer);
      if (document.hidden) return;
      events = listen(
        (change) => setLive((before) => ({ ...before, ...change(before) })),
        () => (timer = setTimeout(connect, RECONNECT_MS)),
      );
    };
    connect();
    document.addEventListener('visibilitychange', connect);
  }, []);
  return live;
}

import type { WatchItem } from '@epistream/model';
import type { CommonOptions } from '../common-options';
import type { View } from '../view';

export type WatchOptions = CommonOptions & { readonly metric: string | undefined; readonly 'false-alarms': number };

/** What the figures alone show, the most pressing first. */
export const findItems: (view: View, options: WatchOptions) => Promise<WatchItem[]> = () => Promise.resolve([]);

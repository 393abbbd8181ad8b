declare module '*.css';

/** Put in by build.mjs. */
declare const COUNTRY_CENTRES: readonly (readonly [longitude: number, latitude: number, ...nameKeys: string[]])[];

/** Put in by build.mjs: the path of each file of shapes, from the page. */
declare const US_ATLASES: Readonly<Record<'us-states' | 'us-counties', string>>;

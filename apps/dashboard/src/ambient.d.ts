declare module '*.css';

/** Put in by build.mjs. */
declare const COUNTRY_CENTRES: readonly (readonly [longitude: number, latitude: number, ...nameKeys: string[]])[];

export { ageBandsOf, disjointBands } from './age-bands';
export { parseContinent, territoryOf } from './continent';
export { describeLocation } from './describe-location';
export { directoryOf, displayName, type DirectoryEntry, partsOf } from './directory';
export { territoryCode, territoryHolding } from './gazetteer';
export { groupingsAmong, isCompassName } from './groupings';
export { areToldApart, codeKey, countryKey, placeKey } from './identity';
export { type Lineage, lineageOf } from './lineage';
export { countryNamed, parentsOf, type Place } from './place';
export { explainPlaces, onlySpellsCode, type PlaceColumn } from './place-column';
export {
  bundledCountryPopulation,
  type BundledPopulation,
  bundledPopulation,
  bundledProvincePopulation,
} from './population';
export { type Region, REGION_CODES, regionNamed, regionNames, regionWithCode } from './regions';
export { keysOf, numericCode, PlaceFinder } from './search';
export { hasWordForAll, isPlaceholder, type SumKind, sumKindOf } from './special-names';
export { isTotalLabel, isUnknownLabel, traitOf } from './stratum-labels';
export {
  countyKey,
  countyNamed,
  dependencyNamed,
  looksLikeCode,
  subdivisionNamed,
  subdivisionsOf,
} from './subdivisions';
export { remembered } from './gazetteer-parts';

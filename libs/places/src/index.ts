export { parseContinent } from './continent';
export { describeLocation } from './describe-location';
export { territoryCode } from './gazetteer';

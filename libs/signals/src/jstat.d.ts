/** The part of jStat that this library uses. The package has no types of its own. */
declare module 'jstat' {
  const jStat: {
    lowRegGamma(shape: number, x: number): number;
    gammapinv(probability: number, shape: number): number;
    ibeta(x: number, a: number, b: number): number;
    normal: { inv(probability: number, mean: number, deviation: number): number };
    studentt: { inv(probability: number, degrees: number): number };
  };
  export default jStat;
}

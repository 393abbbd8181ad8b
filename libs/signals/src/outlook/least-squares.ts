import { CholeskyDecomposition, Matrix } from 'ml-matrix';

/** Keeps the equations solvable when a predictor is 0 throughout. */
const JITTER = 1e-9;
const DESCENT_SWEEPS = 100;

/**
 * The sums that a weighted least-squares fit needs. Those of disjoint rows add up, so one pass over the data serves
 * every choice of predictors and every fold of a cross-validation.
 */
export class NormalEquations {
  /** The lower triangle of X'WX, by rows of full length. */
  private readonly products: Float64Array;
  private readonly moments: Float64Array;

  constructor(private readonly width: number) {
    this.products = new Float64Array(width * width);
    this.moments = new Float64Array(width);
  }

  static sum(parts: readonly NormalEquations[]): NormalEquations {
    const sum = new NormalEquations(parts[0]!.width);
    for (const { products, moments } of parts) {
      products.forEach((product, i) => (sum.products[i]! += product));
      moments.forEach((moment, i) => (sum.moments[i]! += moment));
    }
    return sum;
  }

  /** Adds that row of a table whose rows lie end to end. */
  add(table: Float64Array, row: number, outcome: number, weight: number): void {
    const { width, products, moments } = this;
    const start = row * width;
    for (let i = 0; i < width; i++) {
      const weighted = weight * table[start + i]!;
      moments[i]! += weighted * outcome;
      for (let from = start, to = i * width, last = start + i; from <= last; from++, to++) {
        products[to] = products[to]! + weighted * table[from]!;
      }
    }
  }

  /**
   * Ridge regression (Hoerl and Kennard 1970, Technometrics 12:55) on those columns. The others' coefficients are 0.
   * The penalty is relative to each column's sum of squares, so units do not matter.
   */
  ridge(columns: readonly number[], penalty: number): Float64Array {
    const system = columns.map((i) =>
      columns.map((j) => (i === j ? this.product(i, i) * (1 + penalty) + JITTER : this.product(i, j))),
    );
    const solution = new CholeskyDecomposition(system).solve(Matrix.columnVector(columns.map((i) => this.moments[i]!)));
    const coefficients = new Float64Array(this.width);
    columns.forEach((column, i) => (coefficients[column] = solution.get(i, 0)));
    return coefficients;
  }

  /** The fit with no coefficient below 0, by coordinate descent (Franc, Hlaváč and Navara 2005, CAIP, 407). */
  nonNegative(): Float64Array {
    const { width } = this;
    const coefficients = new Float64Array(width);
    for (let sweep = 0; sweep < DESCENT_SWEEPS; sweep++) {
      for (let i = 0; i < width; i++) {
        let rest = this.moments[i]!;
        for (let j = 0; j < width; j++) if (j !== i) rest -= this.product(i, j) * coefficients[j]!;
        coefficients[i] = Math.max(0, rest / (this.product(i, i) + JITTER));
      }
    }
    return coefficients;
  }

  private product(i: number, j: number): number {
    return this.products[Math.max(i, j) * this.width + Math.min(i, j)]!;
  }
}

/** The fitted value for that row of a table whose rows lie end to end. */
export function fitted(coefficients: Float64Array, table: Float64Array, row: number): number {
  const start = row * coefficients.length;
  let sum = 0;
  for (let i = 0; i < coefficients.length; i++) sum += coefficients[i]! * table[start + i]!;
  return sum;
}

/** The least and greatest value in each column of a table. A linear fit to the table holds only between them. */
export class Ranges {
  private readonly least: Float64Array;
  private readonly greatest: Float64Array;

  /** The table's rows follow one another. */
  constructor(table: Float64Array, columns: number) {
    this.least = new Float64Array(columns).fill(Infinity);
    this.greatest = new Float64Array(columns).fill(-Infinity);
    for (let start = 0; start < table.length; start += columns) {
      for (let column = 0; column < columns; column++) {
        const value = table[start + column]!;
        if (value < this.least[column]!) this.least[column] = value;
        if (value > this.greatest[column]!) this.greatest[column] = value;
      }
    }
  }

  /** The column's greatest absolute value. */
  largest(column: number): number {
    return Math.max(-this.least[column]!, this.greatest[column]!);
  }

  /** Moves each value of the row to the nearest that lies within its column's range. */
  confine(row: Float64Array): void {
    row.forEach((value, column) => {
      row[column] = Math.max(this.least[column]!, Math.min(this.greatest[column]!, value));
    });
  }
}

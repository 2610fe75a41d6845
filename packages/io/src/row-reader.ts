// Reads the features of one row.
import type { Feature, TableFacts } from "./features.js";
import { isMissing } from "./numbers.js";
import { type Place, badData, quote } from "./problems.js";
import type { Batch, Records } from "./records.js";
import { parseVector } from "./vectors.js";

export function placeOf(
  { file, unit, columns }: Records,
  batch: Batch,
  row: number,
  column: number,
): Place {
  return { file, unit, line: batch.line(row), column: columns[column] };
}

/** Puts a row's features at `data[at]` onwards, with NaN for a missing one, and tells whether none is missing. */
export type RowReader = (batch: Batch, row: number, data: Float64Array, at: number) => boolean;

export function rowReader(
  records: Records,
  facts: TableFacts,
  features: readonly Feature[],
  stopsAtMissing: boolean,
): RowReader {
  const columns = Int32Array.from(features, ({ column }) => column);
  const items = Int32Array.from(features, ({ item = -1 }) => item);
  let rowsRead = 0;

  const featurePlace = (batch: Batch, row: number, feature: number): Place => ({
    ...placeOf(records, batch, row, columns[feature]),
    cell: { row: rowsRead - 1, column: feature },
  });

  function notNumber(batch: Batch, row: number, feature: number, text: string): Error {
    const column = columns[feature];
    // A header takes at most two rows, so those that are left of a longer one come first.
    const words = columns.filter((own) => Number.isNaN(batch.number(row, own))).length;
    const isHeading = rowsRead <= 1 && !facts.columns[column].type && 2 * words > columns.length;
    const help = isHeading
      ? "if this is a row of units or a further row of the header, remove it, or else mend it"
      : "mend it";
    const problem = `${quote(text)} is not a finite number; ${help}, or choose columns with --columns`;
    return badData(featurePlace(batch, row, feature), problem, text);
  }

  /** No values, if the cell is missing. */
  function vectorAt(batch: Batch, row: number, column: number): readonly number[] {
    const text = batch.text(row, column);
    const vector = parseVector(text);
    if (vector ? vector.values.length === 0 : isMissing(text)) return [];
    const { length } = facts.columns[column];
    let problem;
    if (vector?.shortened || (!vector && text.endsWith("...")))
      problem =
        'the vector was shortened with "..." when it was printed, so values are lost; save it as a list (tolist()), as Parquet or as .npy';
    else if (!vector) problem = `${quote(text)} is not a vector, as the column's other cells are`;
    else if (vector.stray !== undefined) problem = `${quote(vector.stray)} is not a finite number`;
    else if (vector.values.length === length) return vector.values;
    else
      problem = `this list has ${vector.values.length} values, but the others have ${length}; mend it, or choose columns with --columns`;
    throw badData(placeOf(records, batch, row, column), problem, text);
  }

  return (batch, row, data, at) => {
    let complete = true;
    let vector: readonly number[] = [];
    let vectorColumn = -1;
    rowsRead++;
    for (let j = 0; j < columns.length; j++) {
      const column = columns[j];
      if (items[j] >= 0 && column !== vectorColumn)
        [vector, vectorColumn] = [vectorAt(batch, row, column), column];
      const value = items[j] < 0 ? batch.number(row, column) : (vector[items[j]] ?? NaN);
      if (!Number.isNaN((data[at + j] = value))) continue;
      const text = items[j] < 0 ? batch.text(row, column) : "";
      if (!isMissing(text)) throw notNumber(batch, row, j, text);
      if (stopsAtMissing)
        throw badData(
          { ...featurePlace(batch, row, j), column: features[j].name },
          "the value is missing; give --missing drop or --missing mean",
          text,
        );
      complete = false;
    }
    return complete;
  };
}

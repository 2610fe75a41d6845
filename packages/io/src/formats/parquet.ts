import {
  type AsyncBuffer,
  type ColumnData,
  asyncBufferFromFile,
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
} from "hyparquet";
import { compressors } from "hyparquet-compressors";
import type { Records } from "../records.js";
import { type RowGroup, recordsOfGroups } from "./columnar.js";

function joinChunks(chunks: ColumnData[]): ArrayLike<unknown> {
  if (chunks.length === 1) return chunks[0].columnData;
  return chunks
    .sort((a, b) => a.rowStart - b.rowStart)
    .flatMap(({ columnData }) => Array.from<unknown>(columnData));
}

async function* rowGroups(source: string | Uint8Array): AsyncGenerator<RowGroup> {
  const file: AsyncBuffer =
    typeof source === "string"
      ? await asyncBufferFromFile(source)
      : {
          byteLength: source.length,
          slice: (start, end) => new Uint8Array(source.subarray(start, end)).buffer,
        };
  const metadata = await parquetMetadataAsync(file);
  const names = parquetSchema(metadata).children.map(({ element }) => element.name);
  let rowEnd = 0;
  for (const group of metadata.row_groups) {
    const rowStart = rowEnd;
    rowEnd += Number(group.num_rows);
    if (rowEnd === rowStart) continue;
    const chunks = new Map(names.map((name): [string, ColumnData[]] => [name, []]));
    await parquetRead({
      file,
      metadata,
      compressors,
      rowStart,
      rowEnd,
      onChunk: (chunk) => chunks.get(chunk.columnName)?.push(chunk),
    });
    yield new Map([...chunks].map(([name, own]) => [name, joinChunks(own)]));
  }
}

/** From a path, one row group is in memory at a time. */
export function readParquet(source: string | Uint8Array, file: string): Promise<Records> {
  return recordsOfGroups(rowGroups(source), file, "Parquet");
}

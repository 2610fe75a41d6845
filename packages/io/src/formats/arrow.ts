// Arrow's file and stream forms. Feather files are the former, and are compressed with LZ4 by default.
import { CompressionType, setCompressionCodec, tableFromIPC } from "@uwdata/flechette";
import { decompress as unzstd } from "fzstd";
import lz4 from "lz4js";
import { Readable } from "node:stream";
import type { Records } from "../records.js";
import { type RowGroup, recordsOfGroups } from "./columnar.js";

function* rowGroups(bytes: Uint8Array): Generator<RowGroup> {
  setCompressionCodec(CompressionType.LZ4_FRAME, {
    decode: (packed) => lz4.decompress(packed),
    encode: (plain) => lz4.compress(plain),
  });
  setCompressionCodec(CompressionType.ZSTD, {
    // A copy starts at an aligned address, which typed arrays over it need.
    decode: (packed) => new Uint8Array(unzstd(packed)),
    encode() {
      throw new Error("Shoal does not write Zstandard");
    },
  });
  const table = tableFromIPC(bytes, { useDate: true, useBigInt: true });
  if (table.numRows > 0)
    yield new Map(
      table.names.map((name, column) => [
        String(name),
        table.getChildAt(column).toArray() as ArrayLike<unknown>,
      ]),
    );
}

export function readArrow(bytes: Uint8Array, file: string): Promise<Records> {
  return recordsOfGroups(Readable.from(rowGroups(bytes)), file, "Arrow");
}

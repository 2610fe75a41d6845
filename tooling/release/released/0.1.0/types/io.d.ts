export { ShoalError, Source, Table, readTable, LIMITS, FORMATS, Format, FormatOptions, TableBlock, TableLayout, TableOptions, TableStream, streamTable } from "./declarations.js";

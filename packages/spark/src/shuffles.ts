// Whatever moves from partition to partition, or outlasts a call, goes as parcels. Spark stores and
// shuffles those, and the driver sees none of them.
import { concatenate } from "@shoal/data/internal";
import type { Counter, Kept, Mapped, Parcels, Table, Task } from "@shoal/engine/internal";
import { deserialize, serialize } from "node:v8";
import { sparseShape } from "./blocks.js";
import type { Bridge } from "./bridge.js";
import type { Call, Cluster } from "./call.js";
import { sharesOf } from "./layout.js";
import { resultOf } from "./ledger.js";
import type { Answer } from "./protocol.js";
import { RemoteRows, type RemoteTable, newId } from "./residents.js";

export class HeldParcels implements Parcels {
  readonly kind = "parcels";

  constructor(readonly source: number) {}
}

export async function mapOnSpark<Shared, Result>(
  call: Call,
  task: Task<Shared, Result>,
  { source }: HeldParcels,
  shared: Shared,
  onDone?: Counter,
): Promise<Mapped<Result>> {
  const hold = newId();
  call.held.add(hold);
  const order = serialize({ task, shared });
  const { result: groups, blobs } = await call.cluster.bridge.request<number[]>(
    { do: "map", source, hold },
    [order],
    call.signal,
  );
  const results = new Map(
    groups.map((group, i) => [group, resultOf(deserialize(blobs[i]) as Answer) as Result]),
  );
  onDone?.(groups.length, groups.length);
  return { results, parcels: new HeldParcels(hold) };
}

export async function pickOnSpark(
  call: Call,
  { id, rows, width }: RemoteTable,
  picks: Int32Array,
): Promise<Table<Float64Array>> {
  const shares = sharesOf(call.ledger(rows).layout, picks);
  const { size } = call.cluster.layoutOf(picks.length);
  const source = await call.hold(rows, (_, partition) => {
    const share = shares[partition];
    return { do: "send", id, picks: share.picks, targets: share.places, size };
  });
  return call.receive(Float64Array, picks.length, width, { source }, "records");
}

export async function transposeOnSpark(
  call: Call,
  { id, rows, columns }: RemoteRows,
): Promise<RemoteRows> {
  const { size } = call.cluster.layoutOf(columns);
  const source = await call.hold(rows, () => ({ do: "transpose", id, size }));
  return call.place(
    new RemoteRows(call.cluster.engine, source, sparseShape(columns, rows), "spark"),
  );
}

const unreachable = new FinalizationRegistry<{ bridge: Bridge; source: number }>(
  ({ bridge, source }) => bridge.forget(source),
);

/** A table that Spark stores on two executors, for as long as the engine is open. */
export class RemoteKept implements Kept {
  private constructor(
    readonly cluster: Cluster,
    readonly source: number,
    private readonly rows: number,
    readonly width: number,
  ) {
    unreachable.register(this, { bridge: cluster.bridge, source });
  }

  static async of(call: Call, { id, rows, width }: RemoteTable): Promise<RemoteKept> {
    const source = await call.ledger(rows).hold(() => ({ do: "pack", id }));
    return new RemoteKept(call.cluster, source, rows, width);
  }

  recall(call: Call): Table<Float64Array> {
    return call.receive(Float64Array, this.rows, this.width, this, "values");
  }

  async values(): Promise<Float64Array> {
    const { blobs } = await this.cluster.bridge.request({ do: "fetch", source: this.source });
    return concatenate(
      Float64Array,
      blobs.map(({ buffer }) => new Float64Array(buffer)),
    );
  }
}

export type ErrorCode = "INVALID_INPUT" | "INVALID_OPTION" | "UNKNOWN_OPTION" | "TOO_FEW_ROWS" | "LIMIT_EXCEEDED" | "NOT_READY" | "INVALID_STATE" | "UNSUPPORTED_VERSION" | "ENGINE_CLOSED" | "WORKER_FAILED" | "SPARK_FAILED";
export interface ErrorDetails {
    value?: unknown;
    option?: string;
    row?: number;
    column?: number;
    cause?: unknown;
}
export declare class ShoalError extends Error {
    readonly name = "ShoalError";
    readonly code: ErrorCode;
    readonly value?: unknown;
    readonly option?: string;
    readonly row?: number;
    readonly column?: number;
    constructor(code: ErrorCode, message: string, { cause, ...details }?: ErrorDetails);
}
export interface DensePoints {
    readonly data: Float64Array | Float32Array;
    readonly rows: number;
    readonly columns: number;
}
export interface SparsePoints {
    readonly indptr: Int32Array;
    readonly indices: Int32Array;
    readonly values: Float64Array | Float32Array;
    readonly columns: number;
}
export interface MatrixLike {
    readonly rows: number;
    readonly columns: number;
    get(row: number, column: number): number;
}
export interface Dataset {
    readonly rows: number;
    readonly columns: number;
    release(): void;
}
export type Points = readonly ArrayLike<number>[] | DensePoints | SparsePoints | MatrixLike | Dataset;
export type Id = string | number;
export interface PointSnapshot {
    readonly points: Points;
    readonly ids?: readonly Id[];
}
export type Edge = readonly [Id, Id, number?];
export interface EdgeList {
    readonly edges: Iterable<Edge>;
    readonly nodes?: Iterable<Id>;
}
export interface SimilarityMatrix {
    readonly similarity: Points;
    readonly ids?: readonly Id[];
}
export interface GraphologyGraph {
    nodes(): string[];
    edgeEntries(): Iterable<{
        source: string;
        target: string;
        attributes: object;
    }>;
}
export interface GraphDataset {
    readonly ids: readonly Id[];
    release(): void;
}
export type Graph = EdgeList | SimilarityMatrix | GraphologyGraph | GraphDataset;
export type Snapshot = PointSnapshot | Graph;
export type ClusterEvent<Label = number> = {
    readonly type: "born";
    readonly cluster: Label;
} | {
    readonly type: "ended";
    readonly cluster: Label;
} | {
    readonly type: "merged";
    readonly from: Label[];
    readonly into: Label;
} | {
    readonly type: "split";
    readonly from: Label;
    readonly into: Label[];
};
export declare const OPEN: unique symbol;
export interface Engine {
    dataset(points: Points, options?: {
        signal?: AbortSignal;
    }): Promise<Dataset>;
    close(): Promise<void>;
    [OPEN]: unknown;
}
export interface Progress {
    readonly phase: string;
    readonly completed: number;
    readonly total: number;
}
export interface RunOptions {
    readonly seed?: number;
    readonly engine?: Engine;
    readonly signal?: AbortSignal;
    readonly onProgress?: (progress: Progress) => void;
}
export interface StepOptions extends RunOptions {
    readonly k?: number;
}
export type Affinity = "gaussian" | "cosine" | "dot";
export type GraphKind = "neighbours" | "mutual" | "radius" | "full";
export interface AffinityOptions {
    readonly affinity?: Affinity;
    readonly graph?: GraphKind;
    readonly neighbours?: number;
    readonly radius?: number;
    readonly bandwidth?: number;
}
export type Cut = "normalised" | "ratio" | "association";
export interface CutOptions extends AffinityOptions, RunOptions {
    readonly cut?: Cut;
    readonly tolerance?: number;
    readonly maxIterations?: number;
}
export interface Smoothed {
    readonly size: number;
    readonly ids: readonly Id[] | undefined;
    readonly k: number;
    readonly labels: Int32Array | undefined;
    similarity(i: number, j: number): number;
    readonly matrix?: SparsePoints;
    readonly points?: DensePoints;
}
export type ClusteringMethod = (smoothed: Smoothed) => ArrayLike<unknown> | Promise<ArrayLike<unknown>>;
export type Filter = "flat" | "linear" | "quadratic";
export type Origin = "auto" | "zero" | "mean";
export interface AffectOptions extends CutOptions {
    readonly k?: number;
    readonly minClusters?: number;
    readonly maxClusters?: number;
    readonly criterion?: "silhouette" | "modularity";
    readonly method?: "kmeans" | "spectral" | ClusteringMethod;
    readonly forgetting?: "adaptive" | number | Filter | readonly number[];
    readonly filterLength?: number;
    readonly memory?: number;
    readonly rounds?: number;
    readonly maxRank?: number;
    readonly origin?: Origin;
}
export interface Clustering {
    readonly k: number;
    readonly labels: Int32Array;
}
export interface StepResult extends Clustering {
    readonly step: number;
    readonly ids?: readonly Id[];
    readonly clusters: number[];
    readonly events: ClusterEvent[];
}
export interface Qualities {
    readonly snapshotQuality: number;
    readonly temporalQuality: number;
}
export interface Labelling {
    readonly labels: Int32Array;
    readonly k: number;
}
export interface Clustered extends Labelling {
    readonly iterations: number;
    readonly converged: boolean;
    readonly components?: number;
}
export interface Figures extends Qualities, Omit<Clustered, keyof Labelling> {
    readonly forgettingFactor: number;
}
export interface AffectResult extends StepResult, Figures {
}
export declare class Affect {
    #private;
    constructor(options: AffectOptions);
    static load(this: void, bytes: Uint8Array, options?: RunOptions & {
        readonly method?: ClusteringMethod;
    }): Affect;
    get options(): AffectOptions;
    get steps(): number;
    step(snapshot: Snapshot | Points, options?: StepOptions): Promise<AffectResult>;
    save(): Promise<Uint8Array>;
}
export declare function main(args: readonly string[]): Promise<number>;
export interface MicroCluster {
    readonly id: number;
    readonly centroid: number[];
    readonly weight: number;
    readonly radius: number;
    readonly meanTime: number;
    readonly relevance: number;
}
export interface CluStreamOptions extends RunOptions {
    readonly microClusters?: number;
    readonly windows?: "segments" | "subtraction";
    readonly boundary?: number;
    readonly staleAfter?: number;
    readonly recentPoints?: number;
    readonly initialPoints?: number;
    readonly pyramidBase?: number;
    readonly pyramidPrecision?: number;
    readonly batchSize?: number;
    readonly late?: "accept" | "reject";
}
export type Time = number | Date;
export interface UpdateOptions extends RunOptions {
    readonly time?: Time;
}
export interface UpdateResult {
    readonly time: number;
    readonly points: number;
    readonly outliers: number;
    readonly late: boolean;
}
export type StreamItem = ArrayLike<number> | Points | {
    readonly point: ArrayLike<number>;
    readonly time?: Time;
} | {
    readonly points: Points;
    readonly time?: Time;
};
export interface WindowOptions {
    readonly horizon?: number;
    readonly end?: Time;
}
export interface ClusterOptions extends WindowOptions, RunOptions {
    readonly k: number;
    readonly restarts?: number;
}
export interface Predictor {
    predict(points: Points, options?: RunOptions): Promise<Int32Array>;
}
export interface Window {
    readonly start: number;
    readonly end: number;
    readonly horizon: number;
}
export interface WindowClusters extends Clustering, Predictor {
    readonly centroids: number[][];
    readonly weights: number[];
    readonly radii: number[];
    readonly inertia: number;
    readonly window: Window;
    readonly labels: Int32Array;
    readonly iterations: number;
    readonly converged: boolean;
}
export interface CompareOptions extends Omit<ClusterOptions, keyof WindowOptions> {
    readonly before: WindowOptions & {
        readonly k?: number;
    };
    readonly after?: WindowOptions & {
        readonly k?: number;
    };
}
export interface Comparison {
    readonly before: WindowClusters;
    readonly after: WindowClusters;
    readonly matches: number[];
    readonly events: ClusterEvent[];
}
export declare class CluStream {
    #private;
    constructor(options?: CluStreamOptions);
    static load(this: void, bytes: Uint8Array, options?: RunOptions): CluStream;
    get options(): CluStreamOptions;
    get points(): number;
    get snapshots(): number[];
    update(points: Points, options?: UpdateOptions): Promise<UpdateResult>;
    add(point: ArrayLike<number>, options?: {
        readonly time?: Time;
    }): Promise<void>;
    flush(options?: RunOptions): Promise<void>;
    consume(source: Iterable<StreamItem> | AsyncIterable<StreamItem>, options?: RunOptions): Promise<void>;
    cluster(options: ClusterOptions): Promise<WindowClusters>;
    predict(points: Points, options: ClusterOptions): Promise<Int32Array>;
    compare(options: CompareOptions): Promise<Comparison>;
    microClusters(options?: RunOptions): Promise<MicroCluster[]>;
    outlierScores(points: Points, options?: RunOptions): Promise<Float64Array>;
    save(): Promise<Uint8Array>;
}
export declare class Random {
    #private;
    constructor(seed: number, ...stream: number[]);
    uniform(): number;
    below(bound: number): number;
    normal(mean?: number, deviation?: number): number;
    sample(bound: number, count: number): Int32Array;
}
export type NumberArray = Float64Array | Float32Array | Int32Array | Uint8Array;
export interface DiffusionOptions {
    readonly rounds?: number;
    readonly edgeThreshold?: number;
    readonly nodeThreshold?: number;
    readonly maxEdges?: number;
}
export interface DepOptions extends AffinityOptions, RunOptions {
    readonly steps?: number;
    readonly margin?: number;
    readonly minGain?: number;
    readonly k?: number;
    readonly maxClusters?: number;
    readonly prior?: "uniform" | "degree" | ArrayLike<number>;
    readonly degreeWeight?: number;
    readonly refine?: boolean;
    readonly restarts?: number;
    readonly diffusion?: DiffusionOptions;
}
export interface SplitTree {
    readonly size: number;
    readonly cluster?: number;
    readonly gain?: number;
    readonly children?: [SplitTree, SplitTree];
}
export interface DepResult extends Clustering {
    readonly ids?: readonly Id[];
    readonly tree: SplitTree;
    readonly components: number;
    readonly iterations: number;
    readonly converged: boolean;
}
export declare function dep(input: Graph | Points, options?: DepOptions): Promise<DepResult>;
export interface EngineOptions {
    readonly threads?: number;
    readonly inline?: boolean;
}
export interface EngineUsage {
    readonly workers: number;
    readonly usedBytes: number;
    readonly reservedBytes: number;
}
export interface LocalEngine extends Engine {
    readonly threads: number;
    usage(): EngineUsage;
}
export declare function createEngine(options?: EngineOptions): LocalEngine;
export interface IterationOptions extends RunOptions {
    readonly restarts?: number;
    readonly maxIterations?: number;
    readonly tolerance?: number;
}
export type Metric = "euclidean" | "cosine";
export interface EvolutionaryKMeansOptions extends IterationOptions {
    readonly k: number;
    readonly changeParameter?: number;
    readonly metric?: Metric;
}
export interface StepOptions$1 extends RunOptions {
    readonly k?: number;
}
export interface EvolutionaryKMeansResult extends Clustering {
    readonly step: number;
    readonly ids?: readonly Id[];
    readonly clusters: number[];
    readonly centroids: number[][];
    readonly sizes: number[];
    readonly inertia: number;
    readonly snapshotQuality: number;
    readonly temporalCost: number;
    readonly events: ClusterEvent[];
    readonly iterations: number;
    readonly converged: boolean;
}
export declare class EvolutionaryKMeans {
    #private;
    constructor(options: EvolutionaryKMeansOptions);
    static load(bytes: Uint8Array, options?: RunOptions): EvolutionaryKMeans;
    get options(): EvolutionaryKMeansOptions;
    get steps(): number;
    step(snapshot: PointSnapshot | Points, options?: StepOptions$1): Promise<EvolutionaryKMeansResult>;
    predict(points: Points, options?: RunOptions): Promise<Int32Array>;
    save(): Promise<Uint8Array>;
}
export type Source = string | {
    readonly name: string;
    readonly bytes: AsyncIterable<Uint8Array>;
};
export interface Place {
    readonly file: string;
    readonly line?: number;
    readonly unit?: "line" | "row";
    readonly column?: string;
}
export type TimeKind = "number" | "date" | "name";
export interface TableLayout extends Pick<Place, "file" | "unit"> {
    readonly columns: readonly string[];
    readonly sparse?: SparsePoints;
    readonly roles: Readonly<Record<string, string>>;
    readonly time: {
        readonly kind: TimeKind;
        readonly names: ReadonlyMap<string, number>;
    } | undefined;
}
export interface TableBlock {
    readonly rows: number;
    readonly data: Float64Array;
    readonly labels: Readonly<Record<string, string[]>>;
    readonly times: Float64Array | undefined;
    readonly rowNumbers: Int32Array;
    readonly lines: Int32Array;
}
export interface Table extends TableLayout, TableBlock {
    readonly points: DensePoints;
}
export declare const FORMATS: readonly ["csv", "json", "parquet", "arrow", "arff", "libsvm"];
export type Format = (typeof FORMATS)[number];
export type DecimalMark = "." | ",";
export type Notify = (note: string) => void;
export interface FormatOptions {
    readonly format?: Format;
    readonly encoding?: string;
    readonly delimiter?: string;
    readonly decimal?: DecimalMark;
    readonly header?: boolean;
    readonly onNote?: Notify;
    readonly onRead?: (bytes: number) => void;
}
export type DateOrder = "dmy" | "mdy" | "ymd";
export interface TableOptions extends FormatOptions {
    readonly columns?: readonly string[];
    readonly labels?: Readonly<Record<string, string | undefined>>;
    readonly required?: readonly string[];
    readonly time?: string;
    readonly dateOrder?: DateOrder;
    readonly missing?: "stop" | "drop" | "keep";
    readonly keepSparse?: boolean;
}
export declare function readTable(source: Source, options?: Omit<TableOptions, "keepSparse">): Promise<Table>;
export declare const LIMITS: {
    readonly recordLength: number;
    readonly columns: 100000;
    readonly sparseColumns: number;
    readonly nesting: 32;
};
export interface TableStream extends TableLayout {
    readonly blocks: AsyncIterable<TableBlock>;
}
export declare function streamTable(source: Source, options?: TableOptions): Promise<TableStream>;
export interface BisectingKMeansOptions extends IterationOptions {
    readonly k: number;
    readonly weights?: ArrayLike<number>;
}
export interface KMeansResult extends Clustering, Predictor {
    readonly centroids: number[][];
    readonly sizes: number[];
    readonly inertia: number;
    readonly iterations: number;
    readonly converged: boolean;
}
export declare function bisectingKMeans(points: Points, options: BisectingKMeansOptions): Promise<KMeansResult>;
export interface KMeansOptions extends Omit<BisectingKMeansOptions, "k"> {
    readonly k?: number;
    readonly init?: "k-means++" | "random" | Points;
}
export declare function kmeans(points: Points, options: KMeansOptions): Promise<KMeansResult>;
export type Labels<Label = unknown> = ArrayLike<Label>;
export declare function adjustedRand(truth: Labels, labels: Labels): number;
export declare function entropy(truth: Labels, labels: Labels): number;
export declare function fMeasure(truth: Labels, labels: Labels): number;
export declare function inversePurity(truth: Labels, labels: Labels): number;
export declare function nmi(truth: Labels, labels: Labels): number;
export declare function purity(truth: Labels, labels: Labels): number;
export declare function ssq(points: Points, centroids: Points, options?: RunOptions): Promise<number>;
export declare function sumOfDistances(points: Points, centroids: Points, options?: RunOptions): Promise<number>;
export declare function clusterEvents<Label>(previous: Labels<Label>, current: Labels<Label>): ClusterEvent<Label>[];
export declare function matchClusters<Earlier, Later>(previous: Labels<Earlier>, current: Labels<Later>): Map<Later, Earlier>;
export interface ModularityOptions extends RunOptions {
    readonly resolution?: number;
}
export declare function modularity(graph: Graph, labels: Labels, options?: ModularityOptions): Promise<number>;
export interface SilhouetteOptions extends RunOptions {
    readonly sample?: number;
}
export declare function silhouette(points: Points, labels: Labels, options?: SilhouetteOptions): Promise<number>;
export interface Kept {
    readonly width: number;
    values(): Promise<Float64Array>;
}
export interface KeptFactor {
    readonly kind: "factor";
    readonly block: Kept;
    readonly weights: Float64Array;
}
export interface Adjacency {
    readonly size: number;
    readonly indptr: Int32Array;
    readonly indices: Int32Array;
    readonly values: Float64Array;
}
export type Remembered = KeptFactor | {
    readonly kind: "sparse";
    readonly adjacency: Adjacency;
};
export interface StateFormat {
    readonly model: string;
    readonly version: number;
}
export type Check<T> = (value: unknown, name: string) => T;
export declare const pcqSchema: {
    seed: Check<number | undefined>;
    origin: Check<"auto" | "zero" | "mean">;
    affinity: Check<"gaussian" | "cosine" | "dot" | undefined>;
    graph: Check<"radius" | "neighbours" | "mutual" | "full" | undefined>;
    neighbours: Check<number>;
    radius: Check<number | undefined>;
    bandwidth: Check<number | undefined>;
    cut: Check<"normalised" | "ratio" | "association" | undefined>;
    tolerance: Check<number>;
    maxIterations: Check<number>;
    k: Check<number>;
    changeParameter: Check<number>;
};
export interface Rows extends Dataset {
    readonly sparse: boolean;
    readonly rowLength: number;
    readonly magnitude: number;
}
export interface ArrayType<T extends NumberArray> {
    new (buffer: ArrayBufferLike, byteOffset: number, length: number): T;
    new (length: number): T;
    readonly BYTES_PER_ELEMENT: number;
}
export interface Table$1<T extends NumberArray = NumberArray> {
    readonly kind: "table";
    readonly rows: number;
    readonly width: number;
    release(): void;
    readonly type: ArrayType<T>;
}
export declare const signatures: {
    readonly sumClusters: {
        readonly centroids: "span";
        readonly k: "number";
        readonly weights: "optional span";
        readonly owners: "optional span";
        readonly owner: "optional number";
        readonly labels: "span";
        readonly totals: "span";
        readonly scratch: "span";
    };
    readonly pivotAxes: {
        readonly x: "span";
        readonly size: "number";
        readonly width: "number";
        readonly k: "number";
        readonly axes: "span";
        readonly scratch: "span";
    };
    readonly measureAlignment: {
        readonly x: "span";
        readonly width: "number";
        readonly k: "number";
        readonly axes: "span";
        readonly turns: "span";
        readonly labels: "span";
        readonly turned: "span";
        readonly sizes: "span";
        readonly costs: "span";
        readonly slopes: "span";
        readonly bends: "span";
        readonly scratch: "span";
    };
    readonly gram: {
        readonly a: "span";
        readonly aWidth: "number";
        readonly b: "span";
        readonly bWidth: "number";
        readonly symmetric: "number";
        readonly out: "span";
    };
    readonly combine: {
        readonly a: "span";
        readonly aWidth: "number";
        readonly matrix: "span";
        readonly x: "optional span";
        readonly shift: "optional number";
        readonly y: "span";
        readonly keep: "optional number";
        readonly width: "number";
    };
    readonly mixRows: {
        readonly a: "span";
        readonly factors: "optional span";
        readonly diagonal: "optional span";
        readonly scale: "number";
        readonly x: "optional span";
        readonly shift: "optional number";
        readonly y: "span";
        readonly keep: "optional number";
        readonly width: "number";
    };
    readonly squaredResiduals: {
        readonly vectors: "span";
        readonly products: "span";
        readonly values: "span";
        readonly width: "number";
        readonly out: "span";
    };
    readonly addNoise: {
        readonly x: "span";
        readonly width: "number";
        readonly amplitudes: "span";
        readonly seed: "number";
    };
    readonly copyColumns: {
        readonly source: "optional span";
        readonly sourceWidth: "optional number";
        readonly target: "span";
        readonly targetWidth: "number";
        readonly offset: "optional number";
        readonly count: "number";
    };
    readonly pickRows: {
        readonly source: "span";
        readonly picks: "span";
        readonly target: "span";
        readonly width: "number";
    };
    readonly copyRows: {
        readonly scale: "number";
        readonly origin: "optional span";
        readonly target: "span";
        readonly width: "number";
    };
    readonly distances: {
        readonly centroids: "span";
        readonly k: "number";
        readonly out: "span";
        readonly scratch: "span";
    };
    readonly packTerms: {
        readonly particles: "number";
        readonly k: "number";
        readonly width: "number";
        readonly beta: "number";
        readonly labels: "span";
        readonly earlier: "span";
        readonly moved: "span";
        readonly shares: "span";
        readonly weights: "span";
        readonly totals: "span";
        readonly packed: "span";
        readonly norms: "span";
        readonly scratch: "span";
    };
    readonly assignDocuments: {
        readonly particles: "number";
        readonly k: "number";
        readonly width: "number";
        readonly packed: "span";
        readonly norms: "span";
        readonly labels: "span";
        readonly earlier: "optional span";
        readonly moved: "optional span";
        readonly scores: "span";
        readonly sizes: "span";
        readonly capacity: "number";
        readonly entries: "span";
        readonly scratch: "span";
    };
    readonly symmetricEigen: {
        readonly matrix: "span";
        readonly size: "number";
        readonly values: "span";
        readonly vectors: "span";
        readonly unsettled: "span";
        readonly scratch: "span";
    };
    readonly encodeRows: {
        readonly ball: "span";
        readonly codes: "span";
    };
    readonly buildTree: {
        readonly source: "span";
        readonly sourceWidth: "number";
        readonly columns: "number";
        readonly size: "number";
        readonly order: "span";
        readonly nodes: "span";
        readonly scratch: "span";
    };
    readonly searchTree: {
        readonly nodes: "span";
        readonly count: "number";
        readonly indices: "span";
        readonly distances: "span";
        readonly scratch: "span";
    };
    readonly fillLabels: {
        readonly labels: "span";
        readonly label: "number";
    };
    readonly renameLabels: {
        readonly labels: "span";
        readonly names: "span";
        readonly weights: "optional span";
        readonly fallback: "number";
    };
    readonly divideOwner: {
        readonly owners: "span";
        readonly owner: "number";
        readonly sides: "span";
        readonly heir: "number";
    };
    readonly weighLinks: {
        readonly left: "span";
        readonly right: "span";
    };
    readonly positiveLinks: {
        readonly masses: "span";
        readonly baseline: "number";
        readonly out: "span";
    };
    readonly confineLinks: {
        readonly groups: "span";
        readonly counts: "span";
    };
    readonly sumLinks: {
        readonly x: "span";
        readonly counts: "optional span";
        readonly groups: "optional span";
        readonly wanted: "optional span";
        readonly out: "span";
    };
    readonly outsideNeighbours: {
        readonly counts: "span";
        readonly roots: "span";
        readonly out: "span";
    };
    readonly sumLinksBetween: {
        readonly labels: "span";
        readonly k: "number";
        readonly sums: "span";
    };
    readonly offerMoves: {
        readonly labels: "span";
        readonly k: "number";
        readonly masses: "span";
        readonly totals: "span";
        readonly baseline: "number";
        readonly targets: "span";
        readonly inside: "span";
        readonly outside: "span";
        readonly scratch: "span";
    };
    readonly absorb: {
        readonly centres: "span";
        readonly k: "number";
        readonly reach: "span";
        readonly labels: "span";
        readonly scores: "optional span";
        readonly totals: "span";
        readonly outliers: "span";
        readonly scratch: "span";
    };
    readonly admit: {
        readonly state: "span";
        readonly capacity: "number";
        readonly columns: "number";
        readonly arrivals: "span";
        readonly arrivalCount: "number";
        readonly reachFactor: "number";
        readonly out: "span";
        readonly scratch: "span";
    };
    readonly clusterMoments: {
        readonly block: "span";
        readonly width: "number";
        readonly columns: "number";
        readonly offset: "number";
        readonly rank: "number";
        readonly weights: "span";
        readonly labels: "span";
        readonly out: "span";
    };
    readonly assign: {
        readonly centroids: "span";
        readonly k: "number";
        readonly weights: "optional span";
        readonly owners: "optional span";
        readonly owner: "optional number";
        readonly labels: "span";
        readonly upper: "optional span";
        readonly lower: "optional span";
        readonly drifts: "optional span";
        readonly separations: "optional span";
        readonly tiles: "optional span";
        readonly origin: "optional span";
        readonly tilesReady: "optional number";
        readonly movesOnly: "optional number";
        readonly totals: "span";
        readonly changed: "span";
        readonly scratch: "span";
    };
    readonly separations: {
        readonly centroids: "span";
        readonly k: "number";
        readonly out: "span";
        readonly scratch: "span";
    };
    readonly neighbourBatch: {
        readonly references: "span";
        readonly k: "number";
        readonly firstIndex: "number";
        readonly selves: "span";
        readonly count: "number";
        readonly indices: "span";
        readonly distances: "span";
        readonly scratch: "span";
    };
    readonly hashRows: {
        readonly hashes: "span";
    };
    readonly sparseProduct: {
        readonly all: "span";
        readonly scale: "number";
        readonly x: "optional span";
        readonly shift: "optional number";
        readonly y: "span";
        readonly keep: "optional number";
        readonly width: "number";
    };
    readonly sparseTransposedProduct: {
        readonly x: "span";
        readonly width: "number";
        readonly out: "span";
    };
    readonly gaussianColumns: {
        readonly points: "span";
        readonly k: "number";
        readonly firstColumn: "number";
        readonly size: "number";
        readonly rates: "span";
        readonly matrix: "span";
        readonly scratch: "span";
    };
    readonly tiledProduct: {
        readonly matrix: "span";
        readonly size: "number";
        readonly all: "span";
        readonly y: "span";
        readonly width: "number";
    };
    readonly inspect: {
        readonly report: "span";
    };
    readonly rescale: {
        readonly factor: "number";
    };
    readonly normalize: {
        readonly nonzero: "optional span";
        readonly zeroRows: "span";
    };
    readonly rowNorms: {
        readonly out: "span";
    };
    readonly gridSeparations: {
        readonly codes: "span";
        readonly k: "number";
        readonly out: "span";
        readonly scratch: "span";
    };
    readonly assignScreened: {
        readonly centroids: "span";
        readonly centroidCodes: "span";
        readonly k: "number";
        readonly weights: "optional span";
        readonly ball: "span";
        readonly codes: "span";
        readonly labels: "span";
        readonly upper: "span";
        readonly lower: "optional span";
        readonly drifts: "optional span";
        readonly separations: "optional span";
        readonly movesOnly: "optional number";
        readonly totals: "span";
        readonly changed: "span";
        readonly scratch: "span";
    };
    readonly startPotentials: {
        readonly seeds: "span";
        readonly k: "number";
        readonly weights: "optional span";
        readonly owners: "optional span";
        readonly owner: "optional number";
        readonly potentials: "span";
        readonly total: "span";
        readonly scratch: "span";
    };
    readonly tryCandidates: {
        readonly candidates: "span";
        readonly k: "number";
        readonly weights: "optional span";
        readonly potentials: "span";
        readonly marks: "span";
        readonly remaining: "span";
        readonly scratch: "span";
    };
    readonly acceptCandidate: {
        readonly seed: "span";
        readonly chosen: "number";
        readonly weights: "optional span";
        readonly potentials: "span";
        readonly marks: "span";
        readonly total: "span";
        readonly scratch: "span";
    };
    readonly silhouetteBatch: {
        readonly references: "span";
        readonly k: "number";
        readonly referenceLabels: "span";
        readonly closes: "span";
        readonly isFirst: "number";
        readonly labels: "span";
        readonly state: "span";
        readonly scratch: "span";
    };
    readonly silhouetteSum: {
        readonly state: "span";
        readonly total: "span";
    };
    readonly summariseRows: {
        readonly q: "number";
        readonly seed: "number";
        readonly out: "span";
        readonly scratch: "span";
    };
    readonly summariseRecords: {
        readonly records: "span";
        readonly columns: "number";
        readonly q: "number";
        readonly seed: "number";
        readonly out: "span";
        readonly scratch: "span";
    };
    readonly scoreSwarm: {
        readonly anchors: "span";
        readonly k: "number";
        readonly drifts: "span";
        readonly swarm: "span";
        readonly shifts: "span";
        readonly shiftNorms: "span";
        readonly nearest: "span";
        readonly leads: "span";
        readonly sums: "span";
        readonly scratch: "span";
    };
    readonly scoreSwarmPlainly: {
        readonly swarm: "span";
        readonly particles: "number";
        readonly k: "number";
        readonly sums: "span";
        readonly scratch: "span";
    };
    readonly inverseDistances: {
        readonly centroids: "span";
        readonly k: "number";
        readonly floor: "number";
        readonly weights: "span";
        readonly scratch: "span";
    };
    readonly learn: {
        readonly particles: "number";
        readonly k: "number";
        readonly width: "number";
        readonly improved: "span";
        readonly owners: "span";
        readonly chances: "span";
        readonly costs: "span";
        readonly inertia: "number";
        readonly pull: "number";
        readonly seed: "number";
        readonly weights: "span";
        readonly speeds: "span";
        readonly bests: "span";
        readonly scratch: "span";
    };
    readonly assignWeighted: {
        readonly particles: "number";
        readonly k: "number";
        readonly centroids: "span";
        readonly weights: "span";
        readonly labels: "span";
        readonly sizes: "span";
        readonly offsets: "span";
        readonly squares: "span";
        readonly scratch: "span";
    };
};
export type Signatures = typeof signatures;
export type KernelName = keyof Signatures;
export type Named<Kernel extends KernelName, Kind> = {
    [Name in keyof Signatures[Kernel]]: Signatures[Kernel][Name] extends Kind ? Name : never;
}[keyof Signatures[Kernel]];
export interface Whole {
    readonly kind: "whole";
    readonly table: Table$1;
}
export interface Output {
    readonly kind: "sum" | "perChunk";
    readonly length: number;
}
export interface Scratch {
    readonly kind: "scratch";
    readonly bytes: number;
}
export type SpanArgument = NumberArray | Table$1 | Whole | Output | Scratch;
export type Arguments<Kernel extends KernelName> = Readonly<Record<Named<Kernel, "number">, number> & Record<Named<Kernel, "span">, SpanArgument> & Partial<Record<Named<Kernel, "optional number">, number>> & Partial<Record<Named<Kernel, "optional span">, SpanArgument>>>;
export type PassResult<Given> = {
    readonly [Name in keyof Given as Given[Name] extends Output ? Name : never]: Float64Array;
} & {
    readonly chunkRows: number;
};
export interface Group<Shared> {
    readonly index: number;
    readonly values: Float64Array;
    readonly shared: Shared;
}
export interface Outcome<Result> {
    readonly result: Result;
    readonly parcels?: ReadonlyMap<number, Float64Array>;
}
export interface Task<Shared, Result> {
    readonly bundle: {
        readonly name: string;
        readonly source: string;
    };
    readonly entry: string;
    readonly signature?: (group: Group<Shared>) => Promise<Outcome<Result>>;
}
export interface Parcels {
    readonly kind: "parcels";
}
export type Counter = (completed: number, total: number) => void;
export interface Mapped<Result> {
    readonly results: Map<number, Result>;
    readonly parcels: Parcels;
}
export interface Blocks extends Parcels {
    readonly rows: number;
    readonly blockRows: number;
}
export interface Workspace {
    readonly signal: AbortSignal | undefined;
    load(points: Points, name?: string): Promise<Rows>;
    writable(rows: Rows): Promise<Rows>;
    loadMatrix(matrix: Adjacency): Promise<Rows>;
    transposed(rows: Rows): Promise<Rows>;
    rowsOf(table: Table$1<Float64Array>): Promise<Rows>;
    keep(table: Table$1<Float64Array>): Promise<Kept>;
    recall(kept: Kept): Promise<Table$1<Float64Array>>;
    take(rows: Rows, indices: ArrayLike<number>): Promise<Float64Array>;
    pick(source: Table$1<Float64Array>, picks: Int32Array): Promise<Table$1<Float64Array>>;
    table<T extends NumberArray>(type: ArrayType<T>, rows: number, width?: number): Table$1<T>;
    tiledTable<T extends NumberArray>(type: ArrayType<T>, rows: number, width: number, tileRows: number): Table$1<T>;
    tableOf<T extends NumberArray>(values: T, width?: number): Promise<Table$1<T>>;
    read<T extends NumberArray>(table: Table$1<T>, start?: number, end?: number): Promise<T>;
    readInto<T extends NumberArray>(table: Table$1<T>, target: T): Promise<void>;
    deliver(labels: Table$1<Int32Array> | Int32Array): Promise<Int32Array>;
    run<Kernel extends KernelName, Given extends Arguments<Kernel>>(kernel: Kernel, over: Rows | number, cost: number | {
        readonly cost: number;
        readonly chunkRows: number;
    }, args: Given): Promise<PassResult<Given>>;
    map<Shared, Result>(task: Task<Shared, Result>, parcels: Parcels, shared: Shared, onDone?: Counter): Promise<Mapped<Result>>;
    blocksOf(rows: Rows): Promise<Blocks>;
    labelsOf(blocks: Blocks, parcels: Parcels): Promise<Table$1<Int32Array>>;
    close(): Promise<void>;
}
export interface Frame {
    readonly columns?: number;
    readonly scale: number;
    readonly origin?: Float64Array;
}
export declare class IdIndex {
    #private;
    readonly ids: Id[];
    constructor(capacity?: number);
    static of(ids: unknown, rows: number, signal?: AbortSignal): Promise<IdIndex>;
    add(id: Id): number;
    find(id: Id): number;
    findAll(others: readonly Id[], signal?: AbortSignal): Promise<Int32Array>;
}
export interface DistinctRows {
    readonly firsts: Int32Array;
    readonly twins: Int32Array;
}
export interface Anchors extends DistinctRows {
    readonly rows: Rows;
    readonly nodes?: Int32Array;
}
export type Block = Table$1<Float64Array>;
export interface Basis {
    readonly coefficients: Float64Array[];
    readonly coordinates: Float64Array[];
    readonly condition: number;
}
export interface Factor {
    readonly block: Block;
    readonly weights: Float64Array;
    readonly basis?: Basis;
}
export interface Bounds {
    readonly least: number;
    readonly most: number;
}
export type Similarity = {
    readonly anchors?: Anchors;
} & ({
    readonly kind: "sparse";
    readonly adjacency: Adjacency;
} | {
    readonly kind: "factor";
    readonly factor: Factor;
} | ({
    readonly kind: "product";
    readonly size: number;
    multiply(x: Block, y: Block): Promise<unknown>;
} & Bounds));
export type Blendable = Extract<Similarity, {
    kind: "sparse" | "factor";
}>;
export interface Reading {
    readonly frame: Frame;
    readonly size: number;
    readonly index: IdIndex | undefined;
    readonly similarity: Blendable;
}
export interface Objects {
    readonly size: number;
    readonly ids?: readonly Id[];
}
export interface Alignment extends Objects {
    readonly present: number;
    readonly picks: Int32Array;
    readonly previous: Int32Array;
    readonly absences: Int32Array;
}
export interface Step<Past> extends Pick<RunOptions, "onProgress"> {
    readonly work: Workspace;
    readonly random: Random;
    readonly reading: Reading;
    readonly objects: Alignment;
    readonly k: number | undefined;
    readonly past: Past | undefined;
    readonly previous: Labelling | undefined;
}
export type Schema = Record<string, Check<unknown>>;
export type Checked<S extends Schema> = {
    readonly [Name in keyof S]: ReturnType<S[Name]>;
};
export interface PcqOptions extends CutOptions {
    readonly k: number;
    readonly changeParameter?: number;
    readonly origin?: Origin;
}
export interface PcmOptions extends PcqOptions {
    readonly history?: "averaged" | "previous";
}
export type Settings = Checked<typeof pcqSchema> & Pick<PcmOptions, "history">;
export interface SolverReport {
    readonly eigenvalues: number[];
    readonly residuals: number[];
    readonly iterations: number;
    readonly converged: boolean;
    readonly components: number;
}
export interface Figures$1 extends SolverReport {
    readonly snapshotQuality: number;
    readonly temporalQuality: number;
}
export interface Variant<Past extends Remembered> {
    readonly format: StateFormat;
    readonly schema: typeof pcqSchema;
    step(step: Step<Past>, settings: Settings): Promise<Labelling & {
        past: Past;
        figures: Figures$1;
    }>;
}
export interface PcmResult extends StepResult, Figures$1 {
}
export declare abstract class SmoothedSpectral<Past extends Remembered> {
    #private;
    protected constructor(variant: Variant<Past>, options: PcmOptions);
    protected static restore<Past extends Remembered, Model extends SmoothedSpectral<Past>>(variant: Variant<Past>, create: new (options: PcmOptions) => Model, bytes: Uint8Array, options: RunOptions | undefined): Model;
    get options(): PcmOptions;
    get steps(): number;
    step(snapshot: Snapshot | Points, options?: StepOptions): Promise<PcmResult>;
    save(): Promise<Uint8Array>;
}
export declare class Pcm extends SmoothedSpectral<KeptFactor> {
    constructor(options: PcmOptions);
    static load(this: void, bytes: Uint8Array, options?: RunOptions): Pcm;
}
export declare class Pcq extends SmoothedSpectral<Remembered> {
    constructor(options: PcqOptions);
    static load(this: void, bytes: Uint8Array, options?: RunOptions): Pcq;
}
export interface SwarmOptions extends RunOptions {
    readonly k?: number;
    readonly particles?: number;
    readonly maxIterations?: number;
    readonly inertia?: "sinusoidal" | "linear" | "constant" | number;
    readonly acceleration?: number;
}
export type Fitness = (centroids: number[][]) => number | Promise<number>;
export interface KmpsoOptions extends SwarmOptions {
    readonly init?: Points | {
        readonly centroids: number[][];
    };
    readonly fitness?: Fitness;
    readonly polish?: boolean;
    readonly restarts?: number;
}
export interface KmpsoResult extends Clustering, Predictor {
    readonly centroids: number[][];
    readonly fitness: number;
    readonly history: number[];
    readonly iterations: number;
    readonly converged: boolean;
}
export declare function kmpso(points: Points, options: KmpsoOptions): Promise<KmpsoResult>;
export type Metric$1 = "euclidean" | "jaccard";
export interface PsovwOptions extends SwarmOptions {
    readonly metric?: Metric$1;
    readonly beta?: number;
    readonly terms?: readonly string[];
    readonly init?: {
        readonly centroids: number[][];
        readonly weights: number[][];
        readonly metric?: Metric$1;
    };
}
export interface PsovwResult extends Clustering, Predictor {
    readonly centroids: number[][];
    readonly weights: number[][];
    readonly topColumns: number[][];
    readonly topTerms?: string[][];
    readonly metric: Metric$1;
    readonly fitness: number;
    readonly history: number[];
    readonly iterations: number;
    readonly converged: boolean;
}
export declare function psovw(points: Points, options: PsovwOptions): Promise<PsovwResult>;
export interface ReadOptions {
    readonly columns?: readonly string[];
    readonly format?: "csv" | "parquet";
    readonly signal?: AbortSignal;
}
export interface FileDataset extends Dataset {
    readonly names: readonly string[];
}
export interface SparkEngine extends Engine {
    read(path: string, options?: ReadOptions): Promise<FileDataset>;
    readEdges(path: string, options?: ReadOptions): Promise<GraphDataset>;
    writingLabelsTo(path: string): Engine;
}
export interface SparkOptions {
    readonly master: string;
    readonly conf?: Readonly<Record<string, string | number | boolean>>;
    readonly sparkSubmit?: string;
    readonly partitionRows?: number;
    readonly checkpointBytes?: number;
    readonly signal?: AbortSignal;
}
export declare function createSparkEngine(options: SparkOptions): Promise<SparkEngine>;
export interface SpectralOptions extends CutOptions {
    readonly k: number;
}
export interface SpectralResult extends Clustering, SolverReport {
    readonly ids?: readonly Id[];
}
export declare function spectral(input: Points | Graph, options: SpectralOptions): Promise<SpectralResult>;
export interface NeighbourOptions extends RunOptions {
    readonly neighbours: number;
}
export interface NeighbourLists {
    readonly indices: Int32Array;
    readonly distances: Float64Array;
}
export declare function nearestNeighbours(points: Points, options: NeighbourOptions): Promise<NeighbourLists>;
export interface EigenOptions extends RunOptions {
    readonly k: number;
    readonly tolerance?: number;
    readonly maxIterations?: number;
}
export interface EigenResult {
    readonly eigenvalues: number[];
    readonly eigenvectors: Float64Array[];
    readonly residuals: number[];
    readonly iterations: number;
    readonly converged: boolean;
    readonly ids?: readonly Id[];
}
export declare function eigenpairs(graph: Graph, options: EigenOptions): Promise<EigenResult>;
export interface ScalingOptions extends RunOptions {
    readonly neighbours?: number;
    readonly scaleNeighbour?: number;
    readonly costTolerance?: number;
}
export interface StscOptions extends ScalingOptions {
    readonly minClusters?: number;
    readonly maxClusters?: number;
    readonly graph?: "neighbours" | "full";
    readonly selection?: "each" | "paper";
}
export interface Box {
    readonly lower: number[];
    readonly upper: number[];
}
export declare class TileTree {
    readonly columns: number;
    private constructor();
    static load(this: void, bytes: Uint8Array): TileTree;
    save(): Promise<Uint8Array>;
    get tiles(): Box[];
    tileOf(point: ArrayLike<number>): number;
}
export interface StscTiledOptions extends ScalingOptions {
    readonly maxTilePoints?: number;
    readonly borderWidth?: number | readonly number[];
    readonly tree?: TileTree;
}
export interface StscResult extends Clustering {
    readonly costs: {
        readonly k: number;
        readonly cost: number;
    }[];
    readonly mayBeMore: boolean;
    readonly components: number;
    readonly iterations: number;
    readonly converged: boolean;
}
export declare function stsc(points: Points, options?: StscOptions): Promise<StscResult>;
export interface StscTiledResult extends Clustering {
    readonly centroids: number[][];
    readonly sizes: number[];
    readonly tree: TileTree;
    readonly borderWidth: number[];
    readonly wideClusters: number[];
    readonly mayBeMore: boolean;
    readonly converged: boolean;
}
export declare function stscTiled(points: Points, options?: StscTiledOptions): Promise<StscTiledResult>;
export interface TfidfOptions {
    readonly stopWords?: "english" | "none" | readonly string[];
    readonly stem?: boolean;
    readonly minDocuments?: number;
    readonly maxDocumentShare?: number;
    readonly maxTerms?: number;
    readonly truth?: ArrayLike<unknown>;
    readonly hashing?: number;
    readonly weighting?: "tfidf" | "tf";
    readonly sublinear?: boolean;
    readonly normalise?: boolean;
}
export declare class Vocabulary {
    #private;
    readonly terms: readonly string[];
    readonly idf: Float64Array;
    private constructor();
    static load(this: void, bytes: Uint8Array): Vocabulary;
    transform(texts: Iterable<string>): SparsePoints;
    save(): Promise<Uint8Array>;
}
export interface TfidfResult {
    readonly matrix: SparsePoints;
    readonly terms: readonly string[];
    readonly vocabulary: Vocabulary;
}
export declare function tfidf(texts: Iterable<string>, options?: TfidfOptions): TfidfResult;

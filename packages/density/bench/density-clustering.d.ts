declare module "density-clustering" {
  const methods: {
    DBSCAN: new () => { run(points: number[][], radius: number, minPoints: number): number[][] };
  };
  export default methods;
}

import com.yahoo.labs.samoa.instances.DenseInstance;
import com.yahoo.labs.samoa.instances.Instance;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.DoubleBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import moa.cluster.Cluster;
import moa.clusterers.clustream.Clustream;

/** Arguments: FILE COLUMNS Q WINDOW. For each line of input, runs the stream and prints the micro-clusters. */
public class MoaRunner {
  public static void main(String[] args) throws Exception {
    byte[] bytes = Files.readAllBytes(Path.of(args[0]));
    DoubleBuffer values = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).asDoubleBuffer();
    int columns = Integer.parseInt(args[1]);
    Instance[] points = new Instance[values.remaining() / columns];
    for (int row = 0; row < points.length; row++) {
      double[] cells = new double[columns];
      values.get(cells);
      points[row] = new DenseInstance(1, cells);
    }
    System.out.println("ready");

    BufferedReader requests = new BufferedReader(new InputStreamReader(System.in));
    while (requests.readLine() != null) {
      Clustream model = new Clustream();
      model.maxNumKernelsOption.setValue(Integer.parseInt(args[2]));
      model.timeWindowOption.setValue(Integer.parseInt(args[3]));
      model.prepareForUse();
      for (Instance point : points) model.trainOnInstanceImpl(point);
      StringBuilder reply = new StringBuilder();
      for (Cluster cluster : model.getMicroClusteringResult().getClustering()) {
        reply.append(",[").append(cluster.getWeight()).append(",");
        reply.append(Arrays.toString(cluster.getCenter())).append("]");
      }
      System.out.println("[" + reply.substring(1) + "]");
    }
  }
}

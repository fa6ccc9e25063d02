// The methane rule on Kafka Streams, with Apache Avro and a RocksDB store. It shares no code with us.
// Arguments: a folder for state, the folder of .avsc files, the source topic and the output topic.

import com.sun.net.httpserver.HttpServer;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.io.DecoderFactory;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.kstream.Consumed;
import org.apache.kafka.streams.kstream.Produced;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.Stores;

public class Peer extends ContextualProcessor<String, byte[], String, String> {
  static final int SNAPSHOT = 201, DEFINITIONS = 202, POINT_BYTES = 41;
  static final List<String> KINDS = List.of("analog", "switch_in", "switch_out", "control_out");
  static final List<String> LEVELS = List.of("cleared", "major", "critical");
  static final Set<Long> UNTRUSTED = Set.of(2L, 4L, 5L, 6L, 7L, 8L, 9L);
  static final Map<Integer, GenericDatumReader<GenericRecord>> READERS = new HashMap<>();

  static class Point {
    double warn, stop, restart;
    long time;
    byte level;
  }

  @Override
  public void process(Record<String, byte[]> record) {
    byte[] value = record.value();
    int schema = ByteBuffer.wrap(value).getInt(1);
    if (!READERS.containsKey(schema)) return;
    GenericRecord event;
    try {
      var body = DecoderFactory.get().binaryDecoder(value, 5, value.length - 5, null);
      event = READERS.get(schema).read(null, body);
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }
    KeyValueStore<String, byte[]> store = context().getStateStore("points");
    Map<Long, Point> points = unpack(store.get(record.key()));
    if (schema == SNAPSHOT) judge(record, event, points);
    else define(event, points);
    store.put(record.key(), pack(points));
  }

  void define(GenericRecord event, Map<Long, Point> points) {
    for (GenericRecord row : Peer.<GenericRecord>column(event, "rows")) {
      long key = key(row.get("kind"), (Long) row.get("substation"), (Long) row.get("point"));
      Point point = points.computeIfAbsent(key, missing -> new Point());
      point.warn = limit(row, "warn");
      point.stop = limit(row, "stop");
      point.restart = limit(row, "restart");
    }
  }

  void judge(Record<String, byte[]> record, GenericRecord event, Map<Long, Point> points) {
    List<Long> substations = column(event, "substation"), numbers = column(event, "point");
    List<Long> times = column(event, "time"), states = column(event, "reported_state");
    List<Double> values = column(event, "value");
    List<Object> kinds = column(event, "kind");
    for (int n = 0; n < times.size(); n++) {
      Point point = points.get(key(kinds.get(n), substations.get(n), numbers.get(n)));
      if (point == null || times.get(n) <= point.time) continue;
      point.time = times.get(n);
      if (values.get(n) == null || states.get(n) != null && UNTRUSTED.contains(states.get(n))) continue;
      double value = values.get(n);
      boolean cut = value >= point.stop || point.level == 2 && value >= point.restart;
      int level = cut ? 2 : value >= point.warn ? 1 : 0;
      if (level == point.level) continue;
      point.level = (byte) level;
      String subject = kinds.get(n) + " " + substations.get(n) + "/" + numbers.get(n);
      context().forward(record.withValue(subject + "," + point.time + "," + LEVELS.get(level)));
    }
  }

  @SuppressWarnings("unchecked")
  static <T> List<T> column(GenericRecord event, String name) {
    return (List<T>) event.get(name);
  }

  static double limit(GenericRecord row, String name) {
    return row.get(name) == null ? Double.POSITIVE_INFINITY : (Double) row.get(name);
  }

  static long key(Object kind, long substation, long number) {
    return (substation * 1009 + number) * 4 + KINDS.indexOf(kind.toString());
  }

  static byte[] pack(Map<Long, Point> points) {
    ByteBuffer out = ByteBuffer.allocate(POINT_BYTES * points.size());
    points.forEach((key, each) -> out.putLong(key).putDouble(each.warn).putDouble(each.stop)
        .putDouble(each.restart).putLong(each.time).put(each.level));
    return out.array();
  }

  static Map<Long, Point> unpack(byte[] packed) {
    ByteBuffer in = ByteBuffer.wrap(packed == null ? new byte[0] : packed);
    Map<Long, Point> points = new HashMap<>(2 * in.remaining() / POINT_BYTES);
    while (in.hasRemaining()) {
      Point point = new Point();
      points.put(in.getLong(), point);
      point.warn = in.getDouble();
      point.stop = in.getDouble();
      point.restart = in.getDouble();
      point.time = in.getLong();
      point.level = in.get();
    }
    return points;
  }

  public static void main(String[] args) throws IOException {
    GenericData.get().setFastReaderEnabled(true);
    var files = Map.of(SNAPSHOT, "0201-mine.Snapshot.avsc", DEFINITIONS, "0202-mine.Definitions.avsc");
    for (var each : files.entrySet()) {
      Schema schema = new Schema.Parser().parse(new File(args[1], each.getValue()));
      READERS.put(each.getKey(), new GenericDatumReader<>(schema));
    }
    StreamsBuilder builder = new StreamsBuilder();
    builder.addStateStore(Stores.keyValueStoreBuilder(
        Stores.persistentKeyValueStore("points"), Serdes.String(), Serdes.ByteArray()).withCachingEnabled());
    builder.stream(args[2], Consumed.with(Serdes.String(), Serdes.ByteArray()))
        .process(Peer::new, "points")
        .to(args[3], Produced.with(Serdes.String(), Serdes.String()));
    Properties settings = new Properties();
    settings.put("application.id", "streams");
    settings.put("bootstrap.servers", System.getenv("FIELDSTREAM_KAFKA"));
    settings.put("state.dir", args[0]);
    settings.put("commit.interval.ms", "10000");
    settings.put("producer.linger.ms", "5");
    KafkaStreams streams = new KafkaStreams(builder.build(), settings);
    streams.start();
    int port = Integer.parseInt(System.getenv("FIELDSTREAM_OPS_PORT"));
    HttpServer ready = HttpServer.create(new InetSocketAddress("127.0.0.1", port), 0);
    ready.createContext("/", call -> {
      call.sendResponseHeaders(streams.state() == KafkaStreams.State.RUNNING ? 200 : 503, -1);
      call.close();
    });
    ready.start();
  }
}

using System.Diagnostics;
using System.Security.Cryptography;
using System.Text;
using Confluent.Kafka;
using ReconStream.Connectors.Messages;
using ReconStream.Modeling;
using ReconStream.Modeling.Input;
using ReconStream.Monitoring;
using ReconStream.Pipeline.Journal;

namespace ReconStream.Connectors.Kafka;

/// <summary>Reads every partition of the readings topic into the journal. Offsets are stored only behind what is written.</summary>
internal sealed class IntakeWorker(
    KafkaClients clients,
    Topics topics,
    IReadOnlyList<Flowsheet> flowsheets,
    Overrides overrides,
    Times times,
    Log log
)
{
    private const int LongestRejectedCopy = 256 * 1024;

    private static readonly TimeSpan FlushEvery = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan SummariseEvery = TimeSpan.FromMinutes(1);

    private readonly Intake intake = new(flowsheets, overrides);
    private readonly ReadingMessage decoder = new(times);
    private readonly List<Reading> readings = [];

    /// <summary>By partition, the next offset to read; -1 until it is known.</summary>
    private readonly List<long> positions = [];

    private (long Readings, long Rejects) counts;
    private (long Rejects, long Unknown) reported;

    /// <param name="abandon">Ends even the work in hand.</param>
    public void Run(CancellationToken stop, CancellationToken abandon)
    {
        // A changed set of flowsheets starts from the beginning, so that a new one gets its history. The others see only repeats.
        var identity = SHA256.HashData(
            Encoding.UTF8.GetBytes(string.Join('\n', flowsheets.Select(f => f.Name).Order(StringComparer.Ordinal)))
        );
        using var consumer = clients.Consumer($"{topics.Prefix}.intake.{Convert.ToHexStringLower(identity, 0, 4)}");
        using var outbox = new Outbox(clients);
        using var watch = new PartitionWatch(clients, topics, intake, stop);
        try
        {
            for (var sinceSummary = Stopwatch.StartNew(); !stop.IsCancellationRequested;)
            {
                if (watch.Advance(positions) is var partitions && partitions > positions.Count)
                    Assign(consumer, partitions);
                var before = positions.ToList();
                for (var batch = Stopwatch.StartNew(); batch.Elapsed < FlushEvery && consumer.Poll(clients) is { } message;)
                    Accept(message, outbox, abandon);
                foreach (var (flowsheet, record) in intake.Flush(positions.Count))
                    outbox.Send(topics.Journal, flowsheet, JournalFormat.Write(record), abandon);
                outbox.Flush(abandon);
                foreach (var (partition, position) in positions.Index().Where(x => x.Item != before[x.Index]))
                    consumer.Done(new TopicPartitionOffset(topics.Readings, partition, position));
                if (sinceSummary.Elapsed > SummariseEvery && reported != (counts.Rejects, intake.UnknownReadings))
                    sinceSummary = Summarise();
            }
        }
        finally
        {
            Summarise();
            consumer.Close();
        }
    }

    private void Assign(IConsumer<byte[]?, byte[]?> consumer, int partitions)
    {
        positions.AddRange(Enumerable.Repeat(-1L, partitions - positions.Count));
        consumer.Assign(
            positions.Select(
                (position, k) => new TopicPartitionOffset(topics.Readings, k, position < 0 ? Offset.Stored : new Offset(position))
            )
        );
    }

    private void Accept(ConsumeResult<byte[]?, byte[]?> message, Outbox outbox, CancellationToken abandon)
    {
        positions[message.Partition] = message.Offset + (message.IsPartitionEOF ? 0 : 1);
        if (message.IsPartitionEOF)
            return;
        readings.Clear();
        var reason = decoder.Read(message.Message.Value, DateTime.UtcNow, readings);
        var unknown = intake.UnknownReadings;
        foreach (var reading in readings)
            intake.Accept(message.Partition, message.Offset, reading);
        counts.Readings += readings.Count;
        if (unknown == 0 && intake.UnknownReadings > 0)
            log($"No model has the tag {Spelling.Quote(intake.UnknownTags.First())}. Readings of unknown tags are counted and skipped.");
        if (reason is null)
            return;
        if (counts.Rejects++ == 0)
            log($"A message went to '{topics.Rejects}', as will any other that cannot be read: {reason}");
        outbox.Send(topics.Rejects, null, Reject(message, reason), abandon);
    }

    private static byte[] Reject(ConsumeResult<byte[]?, byte[]?> message, string reason) => JsonWriting.Document(1, json =>
        {
            var body = message.Message.Value ?? [];
            var copy = body.AsSpan(0, Math.Min(body.Length, LongestRejectedCopy));
            json.WriteString("reason", reason);
            json.WriteString("topic", message.Topic);
            json.WriteNumber("partition", message.Partition.Value);
            json.WriteNumber("offset", message.Offset.Value);
            json.WriteNumber("bytes", body.Length);
            if (System.Text.Unicode.Utf8.IsValid(copy))
                json.WriteString("message", copy);
            else
                json.WriteBase64String("message_base64", copy);
        });

    private Stopwatch Summarise()
    {
        reported = (counts.Rejects, intake.UnknownReadings);
        var tags = intake.UnknownReadings > 0 ? $" ({Spelling.List([.. intake.UnknownTags.Select(Spelling.Quote)], 5)})" : "";
        log(
            $"Since starting: {counts.Readings} readings, {intake.UnknownReadings} of unknown tags{tags}, and {counts.Rejects} messages rejected."
        );
        return Stopwatch.StartNew();
    }
}

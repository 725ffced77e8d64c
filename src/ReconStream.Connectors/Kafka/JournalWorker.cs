using System.Text;
using Confluent.Kafka;
using ReconStream.Connectors.Messages;
using ReconStream.Modeling.Input;
using ReconStream.Pipeline;
using ReconStream.Pipeline.Journal;

namespace ReconStream.Connectors.Kafka;

/// <summary>
/// Feeds the journal to the actors and publishes what they produce. It rebuilds a partition's state by reading it from the start;
/// the committed offset marks where publishing resumes.
/// </summary>
internal sealed class JournalWorker(KafkaClients clients, Topics topics, Action<CycleResult> onResult, Log log)
{
    private readonly Dictionary<int, Owned> owned = [];
    private bool isPublishing;
    private long late;

    /// <param name="abandon">Ends even the work in hand.</param>
    public void Run(CancellationToken stop, CancellationToken abandon)
    {
        using var outbox = new Outbox(clients);
        var engine = new Engine(result =>
        {
            abandon.ThrowIfCancellationRequested();
            Publish(result, outbox, abandon);
            return Task.CompletedTask;
        });
        using var consumer = clients.Consumer($"{topics.Prefix}.reconcile", builder =>
            builder
                .SetPartitionsAssignedHandler(
                    (_, partitions) => partitions.Select(partition => new TopicPartitionOffset(partition, Offset.Beginning))
                )
                .SetPartitionsRevokedHandler((_, partitions) => partitions.ForEach(partition => Release(partition.Partition, engine)))
        );
        try
        {
            consumer.Subscribe(topics.Journal);
            while (!stop.IsCancellationRequested)
            {
                if (consumer.Poll(clients) is not { IsPartitionEOF: false } message)
                    continue;
                if (!owned.TryGetValue(message.Partition, out var partition))
                {
                    owned[message.Partition] = partition = new Owned(
                        clients.Insist(wait => consumer.Committed([message.TopicPartition], wait), stop)[0].Offset
                    );
                }

                isPublishing = message.Offset >= partition.PublishFrom;
                Apply(message, partition, engine);
                outbox.Flush(abandon);
                if (isPublishing)
                    consumer.Done(new TopicPartitionOffset(message.TopicPartition, message.Offset + 1));
            }
        }
        finally
        {
            if (late > 0)
                log($"Since starting: {late} readings came too late for their cycles.");
            consumer.Close();
            engine.DisposeAsync().AsTask().GetAwaiter().GetResult();
        }
    }

    private void Apply(ConsumeResult<byte[]?, byte[]?> message, Owned partition, Engine engine)
    {
        try
        {
            var entry = new JournalEntry(
                Encoding.UTF8.GetString(message.Message.Key ?? []),
                JournalFormat.Read(message.Message.Value ?? [])
            );
            if (partition.Flowsheets.Add(entry.Flowsheet) && entry.Record is not ModelRecord)
            {
                log(
                    $"The start of {Spelling.Quote(entry.Flowsheet)}'s journal has been deleted, so its alarms may be raised again. Set retention.ms=-1 on '{topics.Journal}'."
                );
            }

            var count = engine.ApplyAsync(entry).GetAwaiter().GetResult();
            if (isPublishing && count > 0 && (late += count) == count)
            {
                log(
                    $"Readings of {Spelling.Quote(entry.Flowsheet)} came after their cycle had closed, and are in the journal only. If that is usual, raise 'lateness'."
                );
            }
        }
        catch (Exception e) when (e is InvalidDataException or InputException)
        {
            // Skipping a record would silently change every later result.
            throw new ServerException(
                $"The record at offset {message.Offset.Value} of partition {message.Partition.Value} of '{topics.Journal}' cannot be used: {e.Message}. "
                    + "Run the release that wrote it, or start afresh with another --prefix."
            );
        }
    }

    private void Publish(CycleResult result, Outbox outbox, CancellationToken abandon)
    {
        if (!isPublishing)
            return;
        outbox.Send(topics.Results, result.Flowsheet.Name, ResultJson.Write(result), abandon);
        foreach (var alarm in result.Alarms ?? [])
            outbox.Send(topics.Alarms, result.Flowsheet.Name, ResultJson.Write(result, alarm), abandon);
        onResult(result);
    }

    private void Release(int partition, Engine engine)
    {
        foreach (var flowsheet in owned.Remove(partition, out var released) ? released.Flowsheets : [])
            engine.Drop(flowsheet);
    }

    /// <param name="PublishFrom">Negative if nothing was ever committed.</param>
    private sealed record Owned(long PublishFrom)
    {
        public HashSet<string> Flowsheets { get; } = [];
    }
}

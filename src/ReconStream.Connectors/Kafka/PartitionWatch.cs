using System.Diagnostics;
using Confluent.Kafka;
using ReconStream.Pipeline.Journal;

namespace ReconStream.Connectors.Kafka;

/// <summary>
/// Decides when a quiet partition of the readings topic stops holding time back. It notes the time that the other partitions
/// have reached, lets producers settle, and asks the broker where each partition ends. One that is read that far has caught up.
/// </summary>
/// <remarks>The consumer's own end-of-partition events will not do: they go stale while its queue is full of other partitions.</remarks>
internal sealed class PartitionWatch(KafkaClients clients, Topics topics, Intake intake, CancellationToken stop) : IDisposable
{
    /// <summary>A producer sends each partition's batch on its own, so one may reach the broker this much after another.</summary>
    private static readonly TimeSpan Settle = TimeSpan.FromMilliseconds(500);

    private static readonly TimeSpan LookForPartitionsEvery = TimeSpan.FromSeconds(5);

    // Its own connection, since a broker answers each in order and a fetch waits for data.
    private readonly IConsumer<byte[]?, byte[]?> asker = clients.Consumer($"{topics.Prefix}.watch");
    private readonly CancellationTokenSource disposed = CancellationTokenSource.CreateLinkedTokenSource(stop);
    private readonly Stopwatch sinceProbe = new();
    private (IReadOnlyList<DateTime> Frontier, Task<long[]> Ends)? probe;
    private int partitions;

    /// <param name="positions">By partition, the next offset to read; -1 where that is not known.</param>
    /// <returns>How many partitions the topic has.</returns>
    public int Advance(IReadOnlyList<long> positions)
    {
        if (partitions == 0)
            return partitions = clients.Insist(Ends, stop).Length;
        if (probe is var (frontier, task))
        {
            if (!task.IsCompleted)
                return partitions;
            var ends = task.GetAwaiter().GetResult();
            if (ends.Length > positions.Count)
                return partitions = ends.Length;
            foreach (var partition in Enumerable.Range(0, ends.Length).Where(p => positions[p] >= ends[p]))
                intake.CatchUp(partition, frontier);
            if (Enumerable.Range(0, ends.Length).Any(p => intake.IsBehind(p, frontier)))
                return partitions;
            probe = null;
        }

        var reached = intake.Frontier();
        if (
            !sinceProbe.IsRunning
            || sinceProbe.Elapsed > LookForPartitionsEvery
            || Enumerable.Range(0, partitions).Any(p => intake.IsBehind(p, reached))
        )
        {
            probe = (reached, ProbeAsync());
            sinceProbe.Restart();
        }

        return partitions;
    }

    public void Dispose()
    {
        disposed.Cancel();
        (probe?.Ends as Task)?.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        disposed.Dispose();
        asker.Dispose();
    }

    private async Task<long[]> ProbeAsync()
    {
        await Task.Delay(Settle, disposed.Token);
        return clients.Insist(Ends, disposed.Token);
    }

    private long[] Ends(TimeSpan timeout)
    {
        using var admin = new DependentAdminClientBuilder(asker.Handle).Build();
        var topic = admin.GetMetadata(topics.Readings, timeout).Topics[0];
        return topic.Error.IsError
            ? throw new KafkaException(topic.Error)
            :
            [
                .. Enumerable
                    .Range(0, topic.Partitions.Count)
                    .Select(p => asker.QueryWatermarkOffsets(new TopicPartition(topics.Readings, p), timeout).High.Value),
            ];
    }
}

using Confluent.Kafka;
using ReconStream.Connectors.Influx;
using ReconStream.Connectors.Messages;
using ReconStream.Modeling;
using ReconStream.Monitoring;
using ReconStream.Pipeline;

namespace ReconStream.Connectors.Kafka;

/// <summary>What the product does against one Kafka cluster.</summary>
public sealed class KafkaService(KafkaClients clients, Topics topics, Log log)
{
    /// <summary>How long work in hand may take to finish after a stop, so that the next start repeats none of it.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(8);

    /// <summary>Runs intake, reconciliation and delivery until stopped, or until one of them fails.</summary>
    /// <exception cref="ServerException">Kafka cannot be used.</exception>
    public async Task RunAsync(
        IReadOnlyList<Flowsheet> flowsheets,
        Overrides overrides,
        Times times,
        InfluxSettings? influx,
        Action<CycleResult> onResult,
        CancellationToken stop
    )
    {
        await topics.EnsureAsync(clients, [topics.Readings, topics.Journal, topics.Results, topics.Alarms, topics.Rejects], stop);
        log(
            $"Reading '{topics.Readings}' at {clients.Hosts}. Results go to '{topics.Results}'{(influx is null ? "" : $" and to {influx}")}."
        );
        using var either = CancellationTokenSource.CreateLinkedTokenSource(stop);
        using var abandon = new CancellationTokenSource();
        using var grace = either.Token.Register(() => abandon.CancelAfter(Grace));
        List<Action<CancellationToken>> workers =
        [
            token => new IntakeWorker(clients, topics, flowsheets, overrides, times, log).Run(token, abandon.Token),
            token => new JournalWorker(clients, topics, onResult, log).Run(token, abandon.Token),
        ];
        if (influx is not null)
            workers.Add(new InfluxWorker(clients, topics, influx, log).Run);
        await Task.WhenAll(
            workers.Select(work =>
                Task.Factory.StartNew(
                    () => Supervise(work, either),
                    CancellationToken.None,
                    TaskCreationOptions.LongRunning,
                    TaskScheduler.Default
                )
            )
        );
    }

    /// <summary>Sends readings to the readings topic, one a message and keyed by tag.</summary>
    /// <returns>How many the broker took.</returns>
    /// <exception cref="ServerException">Kafka cannot be used.</exception>
    public async Task<long> PublishAsync(IEnumerable<Reading> readings, CancellationToken stop)
    {
        // The partitions must advance together, or a running service would take the slower ones' readings for late.
        const int InFlight = 20_000;
        await topics.EnsureAsync(clients, [topics.Readings], stop);
        using var outbox = new Outbox(clients);
        var count = 0L;
        foreach (var reading in readings)
        {
            stop.ThrowIfCancellationRequested();
            outbox.Send(topics.Readings, reading.Tag, ReadingMessage.Write(reading), stop);
            if (++count % InFlight == 0)
                outbox.Flush(stop);
        }

        outbox.Flush(stop);
        return count;
    }

    private static void Supervise(Action<CancellationToken> work, CancellationTokenSource either)
    {
        try
        {
            work(either.Token);
        }
        catch (Exception e) when (e is OperationCanceledException or KafkaException && either.IsCancellationRequested)
        {
            // Offsets are stored only behind finished work, so what was cut short is done again at the next start.
        }
        catch (KafkaException e)
        {
            throw new ServerException($"Kafka failed: {e.Error.Reason}. Check the broker, then start again; nothing is lost.");
        }
        finally
        {
            either.Cancel();
        }
    }
}

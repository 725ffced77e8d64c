using System.Diagnostics;
using Confluent.Kafka;
using ReconStream.Pipeline.Journal;

namespace ReconStream.Connectors.Kafka;

/// <summary>
/// Makes the watermarks by which a quiet partition stops holding time back. It notes the time that each flowsheet has reached, lets
/// producers settle, and asks the broker where every partition ends, those of other processes too.
/// </summary>
internal sealed class PartitionWatch(ServiceContext context, Intake intake) : IDisposable
{
    /// <summary>A producer sends each partition's batch on its own, so one may reach the broker this much after another.</summary>
    private static readonly TimeSpan Settle = TimeSpan.FromMilliseconds(500);

    /// <summary>After time has leapt, as when a historian backfills, the rest may be slower to follow.</summary>
    private static readonly TimeSpan SettleAfterLeap = TimeSpan.FromSeconds(2);

    private static readonly TimeSpan Leap = TimeSpan.FromMinutes(10);

    /// <summary>Settling starts again while readings from behind keep coming, but not for ever.</summary>
    private static readonly TimeSpan LongestSettle = TimeSpan.FromSeconds(30);

    // Its own connection, since a broker answers each in order and a fetch waits for data.
    private readonly IConsumer<byte[]?, byte[]?> asker = context.Clients.Consumer(context.Topics.ReaderGroup);
    private readonly CancellationTokenSource disposed = CancellationTokenSource.CreateLinkedTokenSource(context.Abandon);
    private readonly Stopwatch sinceNoted = new();
    private readonly Stopwatch sinceStraggler = new();
    private readonly DateTime[] claimed = intake.Frontier();
    private List<(int Source, long Next)> inherited = [];
    private (DateTime[] Frontier, DateTime Now, List<(int, long)> Inherited)? noted;
    private Task<long[]>? asking;
    private long stragglers;

    /// <summary>How many partitions the topic has.</summary>
    public int Partitions { get; set; }

    /// <summary>The last owner may have ended between committing its readings and vouching for them.</summary>
    public void Inherit(int partition, long next) => inherited.Add((partition, next));

    /// <returns>By flowsheet, its new watermark; null if there are none yet.</returns>
    public Func<int, Watermark?>? Advance()
    {
        if (intake.Stragglers != stragglers)
        {
            stragglers = intake.Stragglers;
            sinceStraggler.Restart();
        }

        var watermarks =
            noted is var (frontier, now, taken) && IsAnswered(frontier)
                ? Watermarks(frontier, now, taken, asking!.GetAwaiter().GetResult())
                : null;
        if (noted is null && intake.Frontier() is var reached && (inherited.Count > 0 || reached.Zip(claimed).Any(x => x.First > x.Second)))
        {
            (noted, inherited) = ((reached, DateTime.UtcNow, inherited), []);
            sinceNoted.Restart();
        }

        return watermarks;
    }

    public void Dispose()
    {
        disposed.Cancel();
        (asking as Task)?.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        disposed.Dispose();
        asker.Dispose();
    }

    private bool IsAnswered(DateTime[] frontier)
    {
        var settle = frontier.Zip(claimed).Any(x => x.Second != default && x.First - x.Second > Leap) ? SettleAfterLeap : Settle;
        if (
            sinceNoted.Elapsed > LongestSettle
            || (sinceNoted.Elapsed > settle && !(sinceStraggler.IsRunning && sinceStraggler.Elapsed < settle))
        )
        {
            asking ??= Task.Run(() => context.Clients.Insist(wait => asker.Ends(context.Topics.Readings, wait), disposed.Token));
        }

        return asking?.IsCompleted == true;
    }

    private Func<int, Watermark?> Watermarks(DateTime[] frontier, DateTime now, List<(int, long)> taken, long[] ends)
    {
        Watermark?[] watermarks =
        [
            .. frontier.Zip(claimed, (time, before) => time > before || taken.Count > 0 ? new Watermark(time, ends, now, taken) : null),
        ];
        for (var k = 0; k < claimed.Length; k++)
            claimed[k] = frontier[k] < now ? frontier[k] : now;
        (noted, asking, Partitions) = (null, null, Math.Max(Partitions, ends.Length));
        return k => watermarks[k];
    }
}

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

    private static readonly TimeSpan NoteEvery = TimeSpan.FromMilliseconds(100);

    // Its own connection, since a broker answers each in order and a fetch waits for data.
    private readonly IConsumer<byte[]?, byte[]?> asker = context.Clients.Consumer(context.Topics.ReaderGroup);
    private readonly CancellationTokenSource disposed = CancellationTokenSource.CreateLinkedTokenSource(context.Abandon);
    private readonly Queue<Note> settling = [];
    private readonly Stopwatch sinceStraggler = new();
    private readonly DateTime[] claimed = intake.Frontier();
    private List<(int Source, long Next)> inherited = [];
    private Note? latest;
    private (Note Note, Task<long[]> Ends)? asking;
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

        var watermarks = asking is var (asked, answer) && answer.IsCompleted ? Watermarks(asked, answer.GetAwaiter().GetResult()) : null;
        var (reached, known) = (intake.Frontier(), settling.Count > 0 || asking is not null ? latest!.Frontier : claimed);
        if (!(latest?.Age < NoteEvery) && (inherited.Count > 0 || reached.Zip(known).Any(x => x.First > x.Second)))
        {
            settling.Enqueue(latest = new Note(reached, DateTime.UtcNow, inherited));
            inherited = [];
        }

        var ripe = default(Note);
        while (asking is null && settling.TryPeek(out var note) && IsSettled(note))
            ripe = settling.Dequeue() with { Inherited = [.. ripe?.Inherited ?? [], .. note.Inherited] };
        if (ripe is not null)
            asking = (ripe, Task.Run(() => context.Clients.Insist(wait => asker.Ends(context.Topics.Readings, wait), disposed.Token)));
        return watermarks;
    }

    public void Dispose()
    {
        disposed.Cancel();
        (asking?.Ends as Task)?.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        disposed.Dispose();
        asker.Dispose();
    }

    private bool IsSettled(Note note)
    {
        var settle = note.Frontier.Zip(claimed).Any(x => x.Second != default && x.First - x.Second > Leap) ? SettleAfterLeap : Settle;
        return note.Age > LongestSettle || (note.Age > settle && !(sinceStraggler.IsRunning && sinceStraggler.Elapsed < settle));
    }

    private Func<int, Watermark?> Watermarks(Note note, long[] ends)
    {
        var (frontier, now, taken) = note;
        Watermark?[] watermarks =
        [
            .. frontier.Zip(claimed, (time, before) => time > before || taken.Count > 0 ? new Watermark(time, ends, now, taken) : null),
        ];
        for (var k = 0; k < claimed.Length; k++)
            claimed[k] = frontier[k] < now ? frontier[k] : now;
        (asking, Partitions) = (null, Math.Max(Partitions, ends.Length));
        return k => watermarks[k];
    }

    private sealed record Note(DateTime[] Frontier, DateTime Now, List<(int Source, long Next)> Inherited)
    {
        private readonly long made = Stopwatch.GetTimestamp();

        public TimeSpan Age => Stopwatch.GetElapsedTime(made);
    }
}

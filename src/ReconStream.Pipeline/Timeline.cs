using System.Runtime.InteropServices;
using ReconStream.Modeling;
using ReconStream.Monitoring;
using ReconStream.Pipeline.Journal;

namespace ReconStream.Pipeline;

/// <summary>
/// A flowsheet's event time. It keeps readings until their cycle closes and then hands them out in time order, so that neither
/// the order of arrival nor the batching can affect a result.
/// </summary>
internal sealed class Timeline
{
    private readonly Dictionary<string, Waiting> waiting = [];
    private readonly Dictionary<int, DateTime> marks = [];
    private readonly Dictionary<int, long> lastOffsets = [];
    private DateTime reached;
    private DateTime lastReading;
    private DateTime endedAt;
    private DateTime closed;
    private bool isQuiet = true;

    /// <returns>How many readings came too late for their cycle. They stay in the journal, but no window sees them.</returns>
    public int Add(ReadingsRecord record)
    {
        var isRepeat = record.FirstOffset < lastOffsets.GetValueOrDefault(record.Source, -1);
        lastOffsets[record.Source] = Math.Max(record.LastOffset, lastOffsets.GetValueOrDefault(record.Source));
        var late = 0;
        foreach (var reading in record.Readings)
        {
            if (reading.Time <= closed)
                late++;
            else
                (CollectionsMarshal.GetValueRefOrAddDefault(waiting, reading.Tag, out _) ??= new Waiting()).Add(reading.Sample);
            lastReading = reading.Time > lastReading ? reading.Time : lastReading;
        }

        return isRepeat ? 0 : late;
    }

    public void Add(ProgressRecord record)
    {
        foreach (var (source, time) in record.Marks.Where(mark => mark.Time > marks.GetValueOrDefault(mark.Source)))
            marks[source] = time;
        reached = Enumerable.Range(0, record.Sources).Select(source => marks.GetValueOrDefault(source)).DefaultIfEmpty().Min();
    }

    public void End() => endedAt = lastReading;

    /// <summary>Forgets the readings of tags that a new model does not have.</summary>
    public void KeepOnly(IReadOnlySet<string> tags)
    {
        foreach (var tag in waiting.Keys.Where(tag => !tags.Contains(tag)).ToList())
            waiting.Remove(tag);
    }

    /// <summary>Notes that no sensor is fresh, so that the next cycle is that of the next reading.</summary>
    public void SkipSilence() => isQuiet = true;

    /// <summary>Closes the next cycle if event time has passed it.</summary>
    public DateTime? CloseNext(ReconcileSettings settings)
    {
        var after = isQuiet ? waiting.Values.Min(samples => samples.Earliest)?.Ticks - 1 : closed.Ticks;
        if (after is null)
            return null;
        var cycle = after.Value + settings.Every.Ticks - Modulo(after.Value - DateTime.UnixEpoch.Ticks, settings.Every.Ticks);
        if (cycle > endedAt.Ticks && cycle + Math.Max(settings.Lateness.Ticks, 1) > reached.Ticks)
            return null;
        (closed, isQuiet) = (new DateTime(cycle, DateTimeKind.Utc), false);
        return closed;
    }

    /// <summary>A tag's samples up to the cycle just closed. Of two with the same time, the later to arrive counts.</summary>
    public Sample[] Take(string tag) => waiting.TryGetValue(tag, out var samples) ? samples.TakeUpTo(closed) : [];

    private static long Modulo(long value, long divisor) => ((value % divisor) + divisor) % divisor;

    private sealed class Waiting
    {
        private List<Sample> samples = [];
        private int taken;
        private bool isSorted = true;

        public DateTime? Earliest => Sorted() is [var first, ..] ? first.Time : null;

        public void Add(Sample sample)
        {
            isSorted &= samples.Count == 0 || sample.Time > samples[^1].Time;
            samples.Add(sample);
        }

        public Sample[] TakeUpTo(DateTime time)
        {
            var rest = Sorted();
            var count = 0;
            while (count < rest.Length && rest[count].Time <= time)
                count++;
            var due = rest[..count].ToArray();
            if (2 * (taken += count) >= samples.Count)
            {
                samples.RemoveRange(0, taken);
                taken = 0;
            }

            return due;
        }

        private Span<Sample> Sorted()
        {
            if (!isSorted)
            {
                (samples, taken, isSorted) = (
                    [.. samples.Skip(taken).Reverse().DistinctBy(sample => sample.Time).OrderBy(sample => sample.Time)],
                    0,
                    true
                );
            }

            return CollectionsMarshal.AsSpan(samples)[taken..];
        }
    }
}

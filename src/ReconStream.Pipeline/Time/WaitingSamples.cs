using System.Runtime.InteropServices;
using ReconStream.Modeling;
using ReconStream.Monitoring;

namespace ReconStream.Pipeline.Time;

/// <summary>One tag's samples whose cycles have yet to close. Of two with the same time, the later to arrive counts.</summary>
internal sealed class WaitingSamples
{
    private List<Sample> samples = [];
    private int taken;
    private bool isSorted = true;

    /// <summary>The latest time that the tag has ever had.</summary>
    public DateTime Heard { get; private set; }

    public int Count => samples.Count - taken;

    public DateTime? Earliest => Sorted() is [var first, ..] ? first.Time : null;

    public void Add(Sample sample)
    {
        isSorted &= sample.Time > Heard;
        Heard = sample.Time > Heard ? sample.Time : Heard;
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
            if (samples.Capacity > 4 * (samples.Count + due.Length + 16))
                samples.TrimExcess();
        }

        return due;
    }

    public void Exchange(Archive archive)
    {
        samples.RemoveRange(0, taken);
        (Heard, isSorted, taken) = archive.Keep((Heard, isSorted, 0));
        archive.KeepSamples(samples);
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

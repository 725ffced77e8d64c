using ReconStream.Modeling;

namespace ReconStream.Monitoring.Sensors;

/// <summary>
/// Estimates a signal's noise from the differences between successive samples. Drift hardly affects those, and a step or an
/// outlier spoils only a few, which are trimmed.
/// </summary>
internal sealed class NoiseEstimator
{
    public const int FewestDifferences = 6;

    public const int Memory = 128;
    public const double MedianOfHalfNormal = 0.6745;

    private const double Trim = 4;

    private readonly double[] differences = new double[Memory];
    private long count;
    private long nextUpdate = FewestDifferences;

    /// <summary>Null until there are enough samples.</summary>
    public double? Sigma { get; private set; }

    /// <summary>The number of differences behind <see cref="Sigma"/>.</summary>
    public int Evidence { get; private set; }

    public void Add(double difference)
    {
        differences[count++ % Memory] = Math.Abs(difference);
        if (count < nextUpdate)
            return;
        Evidence = (int)Math.Min(count, Memory);
        nextUpdate = count + Math.Max(Evidence / 4, 1);
        Span<double> sizes = stackalloc double[Evidence];
        differences.AsSpan(0, Evidence).CopyTo(sizes);
        var (limit, sum, kept) = (Trim * Select(sizes, Evidence / 2) / MedianOfHalfNormal, 0.0, 0);
        foreach (var size in sizes)
        {
            if (size <= limit)
                (sum, kept) = (sum + (size * size), kept + 1);
        }

        Sigma = Math.Sqrt(sum / kept / 2);
    }

    public void Exchange(Archive archive)
    {
        (count, nextUpdate, Sigma, Evidence) = archive.Keep((count, nextUpdate, Sigma, Evidence));
        archive.KeepNumbers(differences).CopyTo(differences, 0);
    }

    public void Clear() => (count, nextUpdate, Sigma, Evidence) = (0, FewestDifferences, null, 0);

    /// <summary>The value that sorting would put at a place (Hoare 1961). It has no branch on the data, since this is the pipeline's hottest loop.</summary>
    internal static double Select(Span<double> values, int place)
    {
        while (true)
        {
            var (pivot, below, equal) = (values[values.Length / 2], 0, 0);
            for (var k = 0; k < values.Length; k++)
            {
                var value = values[k];
                (values[k], values[below]) = (values[below], value);
                (below, equal) = (below + (value < pivot ? 1 : 0), equal + (value == pivot ? 1 : 0));
            }

            if (place >= below && place < below + equal)
                return pivot;
            if (place < below)
            {
                values = values[..below];
                continue;
            }

            var above = 0;
            foreach (var value in values[below..])
                (values[above], above) = (value, above + (value > pivot ? 1 : 0));
            place -= below + equal;
            values = values[..above];
        }
    }
}

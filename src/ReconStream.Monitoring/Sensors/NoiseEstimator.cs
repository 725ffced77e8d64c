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
        Span<double> sorted = stackalloc double[Evidence];
        differences.AsSpan(0, Evidence).CopyTo(sorted);
        sorted.Sort();
        var (limit, sum, kept) = (Trim * sorted[Evidence / 2] / MedianOfHalfNormal, 0.0, 0);
        for (; kept < sorted.Length && sorted[kept] <= limit; kept++)
            sum += sorted[kept] * sorted[kept];
        Sigma = Math.Sqrt(sum / kept / 2);
    }

    public void Exchange(Archive archive)
    {
        (count, nextUpdate, Sigma, Evidence) = archive.Keep((count, nextUpdate, Sigma, Evidence));
        archive.KeepNumbers(differences).CopyTo(differences, 0);
    }

    public void Clear() => (count, nextUpdate, Sigma, Evidence) = (0, FewestDifferences, null, 0);
}

using System.Runtime.InteropServices;
using ReconStream.Estimation;
using ReconStream.Modeling;

namespace ReconStream.Monitoring;

/// <summary>A sensor's part in one cycle.</summary>
/// <param name="Measurement">Null if the sensor is unmeasured; <paramref name="State"/> then says why.</param>
/// <param name="ChangedAt">When its set point last changed.</param>
public readonly record struct SensorSummary(Measurement? Measurement, SensorState State, DateTime? ChangedAt);

/// <summary>One sensor's moving window.</summary>
public sealed class SensorWindow
{
    /// <summary>A window with this many samples shows its own noise; a shorter one borrows the longer history's.</summary>
    private const int EnoughForOwnNoise = 30;

    private readonly List<Sample> samples = [];
    private readonly OutlierFilter filter;
    private readonly (Accuracy Accuracy, Sampling Sampling, TimeSpan Length, TimeSpan StaleAfter) design;
    private Sample? last;

    public SensorWindow(Sensor sensor, ReconcileSettings settings)
    {
        design = DesignOf(sensor, settings);
        filter = new OutlierFilter(sensor.Accuracy, samples);
    }

    /// <summary>Whether a changed model can carry on with this window.</summary>
    public bool Suits(Sensor sensor, ReconcileSettings settings) => design == DesignOf(sensor, settings);

    /// <param name="sample">Later than every sample before it.</param>
    public void Add(Sample sample)
    {
        if (sample.Time - last?.Time > design.Length)
            filter.Interrupt();
        last = sample;

        // A historian that sends only changes may never send the samples that would confirm one.
        if (design.Sampling == Sampling.Exception)
            samples.Add(sample);
        else if (!sample.IsBad)
            filter.Add(sample);
    }

    /// <summary>The average over (<paramref name="from"/>, <paramref name="to"/>], or the last value if that holds no sample.</summary>
    /// <param name="to">Not before the last sample, nor before an earlier call's.</param>
    public SensorSummary Summarise(DateTime from, DateTime to)
    {
        samples.RemoveRange(0, Math.Max(FirstAfter(to - design.Length) - 1, 0));
        var state =
            last is not { } latest ? SensorState.Missing
            : latest.IsBad ? SensorState.Bad
            : to - latest.Time > design.StaleAfter ? SensorState.Stale
            : SensorState.Ok;
        if (state != SensorState.Ok || samples.Count == 0)
            return new SensorSummary(null, state == SensorState.Ok ? SensorState.Learning : state, filter.ChangedAt);
        var (mean, weight, noise) = design.Sampling == Sampling.Exception ? TimeAverage(from, to) : Average(from);
        return noise is null && design.Accuracy.Kind == AccuracyKind.Auto
            ? new SensorSummary(null, SensorState.Learning, filter.ChangedAt)
            : new SensorSummary(new Measurement(mean, (noise ?? 0) * weight), state, filter.ChangedAt);
    }

    private static (Accuracy, Sampling, TimeSpan, TimeSpan) DesignOf(Sensor sensor, ReconcileSettings settings) =>
        (sensor.Accuracy, sensor.Sampling, settings.Window, sensor.StaleAfter ?? settings.StaleAfter);

    /// <summary>Half the mean square of successive differences (von Neumann 1941).</summary>
    private static double NoiseVariance(ReadOnlySpan<Sample> run)
    {
        var (sum, count) = (0.0, 0);
        for (var k = 1; k < run.Length; k++)
        {
            if (run[k].Value - run[k - 1].Value is var difference && !double.IsNaN(difference))
                (sum, count) = (sum + (difference * difference), count + 1);
        }

        return sum / Math.Max(2 * count, 1);
    }

    private int FirstAfter(DateTime time)
    {
        var first = 0;
        while (first < samples.Count && samples[first].Time <= time)
            first++;
        return first;
    }

    /// <returns>The mean, the sum of its squared weights, and one sample's noise variance if that is known.</returns>
    private (double Mean, double Weight, double? Noise) Average(DateTime from)
    {
        var run = CollectionsMarshal.AsSpan(samples)[Math.Min(FirstAfter(from), samples.Count - 1)..];
        var sum = 0.0;
        foreach (var sample in run)
            sum += sample.Value - run[0].Value;
        return (
            run[0].Value + (sum / run.Length),
            1.0 / run.Length,
            run.Length >= EnoughForOwnNoise ? NoiseVariance(run) : filter.Noise * filter.Noise
        );
    }

    private (double Mean, double Weight, double? Noise) TimeAverage(DateTime from, DateTime to)
    {
        var (sum, total, squares) = (0.0, 0.0, 0.0);
        for (var k = 0; k < samples.Count; k++)
        {
            var start = samples[k].Time;
            var end = Math.Min((k + 1 < samples.Count ? samples[k + 1].Time : to).Ticks, start.Ticks + design.StaleAfter.Ticks);
            double span = end - Math.Max(start.Ticks, from.Ticks);
            if (span > 0 && !samples[k].IsBad)
                (sum, total, squares) = (sum + (span * samples[k].Value), total + span, squares + (span * span));
        }

        double? noise = samples.Count > NoiseEstimator.FewestDifferences ? NoiseVariance(CollectionsMarshal.AsSpan(samples)) : null;
        return total > 0 ? (sum / total, squares / (total * total), noise) : (samples[^1].Value, 1, noise);
    }
}

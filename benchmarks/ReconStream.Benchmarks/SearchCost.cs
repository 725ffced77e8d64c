using System.Diagnostics;
using MathNet.Numerics.Random;
using MathNet.Numerics.Statistics;
using ReconStream.Modeling;

namespace ReconStream.Benchmarks;

/// <summary>What the search for the best set costs, as a ratio to reconciling the same plant with no fault in the same run.</summary>
internal static class SearchCost
{
    public static void Report(TextWriter output, int trials) =>
        Markdown.Table(
            output,
            "Median time of one reconciliation:",
            ["Streams", "No fault", "1 fault", "5 faults", "10 faults"],
            ((int[])[1000, 10_000]).Select(streams =>
            {
                var plant = PlantStudy.Plant(streams, seed: 1);
                Milliseconds(plant, 10, trials);
                var baseline = Milliseconds(plant, 0, trials);
                return ((int[])[1, 5, 10])
                    .Select(faults => $"{Milliseconds(plant, faults, trials) / baseline:0.0} times")
                    .Prepend($"{baseline:0.0} ms")
                    .Prepend($"{streams}");
            })
        );

    private static double Milliseconds(FaultTrials plant, int faults, int trials)
    {
        var (reconciler, random) = (plant.Reconciler(Detection.Best), new MersenneTwister(faults, threadSafe: false));
        return Enumerable
            .Range(0, trials)
            .Select(_ =>
            {
                var readings = plant.Read(PlantStudy.DrawFaults(plant, faults, plant.Flowsheet.Units.Count, random), random);
                var start = Stopwatch.GetTimestamp();
                reconciler.Reconcile(readings);
                return Stopwatch.GetElapsedTime(start).TotalMilliseconds;
            })
            .Median();
    }
}

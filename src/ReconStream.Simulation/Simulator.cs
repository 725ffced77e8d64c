using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Random;
using ReconStream.Estimation;
using ReconStream.Estimation.Design;
using ReconStream.Modeling;
using ReconStream.Monitoring;

namespace ReconStream.Simulation;

/// <summary>One instant of a simulation: the true value of every variable, and what every sensor read.</summary>
public sealed record Instant(DateTime Time, IReadOnlyList<double> Truth, IReadOnlyList<Reading> Readings);

/// <summary>Runs any flowsheet through a scenario, from one steady state to the next.</summary>
public static class Simulator
{
    /// <summary>The relative noise of a sensor that declares no accuracy.</summary>
    private const double UndeclaredNoise = 0.01;

    private const double LargestRateChange = 0.15;
    private const double SmallestSpike = 8;

    /// <summary>An endless sequence, the same for the same seed.</summary>
    /// <exception cref="NoOperatingPointException">The model cannot be satisfied, or not with a leak that large.</exception>
    public static IEnumerable<Instant> Run(Flowsheet flowsheet, Scenario scenario)
    {
        var random = new MersenneTwister(scenario.Seed, threadSafe: false);
        var points = new OperatingPoints(flowsheet);
        var groups = CorrelatedGroup
            .Split(flowsheet.Correlations, flowsheet.Sensors.Count)
            .Select(g => (g.Members, g.Matrix().Cholesky().Factor))
            .ToList();
        var biases = scenario.Faults.Where(f => f.Fault.Kind == FaultKind.Bias).ToLookup(f => f.Fault.At);
        var (targets, truth, move) = (points.Nominal, points.Nominal.ToArray(), 0L);
        List<(int, double)> leaks = [];
        for (var elapsed = TimeSpan.Zero; ; elapsed += scenario.Interval)
        {
            var (moveNow, leaksNow) = (elapsed.Ticks / scenario.Moves?.Ticks ?? 0, Leaks(flowsheet, scenario, points.Nominal, elapsed));
            if (moveNow != move)
                targets = AtAnotherRate(flowsheet, points.Nominal, random);
            if (moveNow != move || !leaksNow.SequenceEqual(leaks) || scenario.Drifts.Any(drift => elapsed < drift.Over + scenario.Interval))
                (truth, move, leaks) = (points.Near(Drifted(targets, scenario, elapsed), leaksNow), moveNow, leaksNow);
            var errors = Errors(flowsheet.Sensors.Count, groups, random);
            var (time, readings) = (scenario.Start + elapsed, new Reading[errors.Length]);
            foreach (var (s, sensor) in flowsheet.Sensors.Index())
            {
                var value = sensor.Measures.Evaluate(truth);
                var sigma = sensor.Accuracy.Kind == AccuracyKind.Auto ? UndeclaredNoise * Math.Abs(value) : sensor.Accuracy.SigmaAt(value);
                var error =
                    sensor.Accuracy.Kind == AccuracyKind.Bound
                        ? BoundedError(sensor.Accuracy, value, Normal.CDF(0, 1, errors[s]))
                        : sigma * errors[s];
                var spike =
                    random.NextDouble() < scenario.Spikes ? Math.CopySign(SmallestSpike * (1 + (2 * random.NextDouble())), error) : 0;
                var bias = biases[sensor.Tag].Where(fault => fault.IsActive(elapsed)).Sum(fault => fault.Size.At(value));
                readings[s] = new Reading(sensor.Tag, time, value + bias + (scenario.Noise * error) + (sigma * spike));
            }

            yield return new Instant(time, truth, readings);
        }
    }

    /// <summary>An error at a given place between the bounds. A percentage is of the reading, which itself depends on the error.</summary>
    private static double BoundedError(Accuracy accuracy, double truth, double place)
    {
        var error = 0.0;
        for (var round = 0; round < 8; round++)
        {
            var (below, above) = accuracy.BoundsAt(truth + error);
            error = double.Lerp(-above, below, place);
        }

        return error;
    }

    private static double[] Errors(int count, List<(IReadOnlyList<int> Members, Matrix<double> Factor)> groups, Random random)
    {
        var errors = new double[count];
        for (var s = 0; s < count; s++)
            errors[s] = Normal.Sample(random, 0, 1);
        foreach (var (members, factor) in groups)
        {
            foreach (var (member, error) in members.Zip(factor * CreateVector.Dense(members.Count, k => errors[members[k]])))
                errors[member] = error;
        }

        return errors;
    }

    private static double[] AtAnotherRate(Flowsheet flowsheet, IReadOnlyList<double> nominal, Random random)
    {
        var rate = 1 + (LargestRateChange * ((2 * random.NextDouble()) - 1));
        var targets = nominal.ToArray();
        var inputs = Enumerable.Range(0, targets.Length).Where(v => flowsheet.Variables[v].IsInput).ToList();
        var moving =
            flowsheet.Streams.Count + inputs.Count > 0
                ? flowsheet.Streams.Select(stream => stream.Flow)
                : Enumerable.Range(0, targets.Length).Where(v => !flowsheet.Variables[v].IsParameter);
        foreach (var variable in moving)
            targets[variable] *= rate * (1 + (0.02 * ((2 * random.NextDouble()) - 1)));
        inputs.ForEach(variable => targets[variable] *= 1 + (0.05 * ((2 * random.NextDouble()) - 1)));
        return targets;
    }

    private static double[] Drifted(IEnumerable<double> undrifted, Scenario scenario, TimeSpan elapsed)
    {
        var targets = undrifted.ToArray();
        foreach (var (variable, change, over) in scenario.Drifts)
            targets[variable] += change.At(targets[variable]) * Math.Min(elapsed / over, 1);
        return targets;
    }

    private static List<(int, double)> Leaks(Flowsheet flowsheet, Scenario scenario, IReadOnlyList<double> nominal, TimeSpan elapsed) =>
        [
            .. from fault in scenario.Faults
            where fault.Fault.Kind == FaultKind.Leak && fault.IsActive(elapsed)
            from unit in flowsheet.Units.Index()
            where unit.Item.Name == fault.Fault.At
            select (unit.Index, fault.Size.At(unit.Item.Inflows.Sum(stream => nominal[flowsheet.Streams[stream].Flow]))),
        ];
}

using ReconStream.Estimation.Design;
using ReconStream.Modeling;

namespace ReconStream.Estimation.Dynamics;

/// <summary>Moves the true state of a flowsheet with tanks or differential equations through time, for simulation.</summary>
public sealed class Trajectory(Flowsheet flowsheet)
{
    private readonly DynamicModel model = new(flowsheet, solvesAll: true);

    /// <summary>The states of one point, with what drives them taken from another.</summary>
    public double[] Driven(IReadOnlyList<double> point, IReadOnlyList<double> drivers) =>
        [.. point.Select((value, v) => model.Causality.FollowsState[v] ? value : drivers[v])];

    /// <exception cref="NoOperatingPointException">The equations have no solution on the way.</exception>
    public double[] Advance(IReadOnlyList<double> point, IEnumerable<(int Unit, double Size)> leaks, TimeSpan span)
    {
        double[] whole = [.. point, .. new double[model.Flowsheet.Variables.Count - point.Count]];
        foreach (var (unit, size) in leaks.Where(leak => model.Leaks.ContainsKey(leak.Unit)))
            whole[model.Leaks[unit]] += size;
        return model.Advance(whole, span)?[..point.Count]
            ?? throw new NoOperatingPointException("Its states cannot be integrated any further.");
    }
}

using ReconStream.Estimation.Sparse;
using ReconStream.Modeling;

namespace ReconStream.Estimation.Solving;

/// <summary>Where the search for a solution begins.</summary>
internal static class StartPoint
{
    /// <summary>A variable's best direct reading, or else its value in <paramref name="fallback"/>.</summary>
    public static double[] FromReadings(EquationSystem system, Observations observations, double[] fallback)
    {
        var (values, jacobian) = system.Evaluate(new double[fallback.Length]);
        var (point, best) = ((double[])fallback.Clone(), new double?[fallback.Length]);
        for (var row = 0; row < values.Length; row++)
        {
            if (observations.Kinds[row] != RowKind.Measured || !system.IsDirect(row))
                continue;
            var (column, slope) = (jacobian.Column[jacobian.Start[row]], jacobian.Value[jacobian.Start[row]]);
            if (observations.Sigma[row] / Math.Abs(slope) is var sigma && !(sigma >= best[column]))
                (point[column], best[column]) = ((observations.Target[row] - values[row]) / slope, sigma);
        }

        return system.Clamp(point);
    }

    /// <summary>The variable's guess, or the value of <paramref name="typical"/> size that its limits suggest.</summary>
    public static double Guess(Variable variable, double typical) => variable.Guess ?? (variable.Min, variable.Max) switch
    {
        (double.NegativeInfinity, double.PositiveInfinity) => typical,
        (var min, double.PositiveInfinity) => Math.Max(typical, min + Math.Abs(min / 2)),
        (double.NegativeInfinity, var max) => Math.Min(typical, max - Math.Abs(max / 2)),
        var (min, max) => min < 0 && typical < max && typical > min ? typical : (min / 2) + (max / 2),
    };
}

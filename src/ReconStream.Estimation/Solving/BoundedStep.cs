using ReconStream.Estimation.Sparse;

namespace ReconStream.Estimation.Solving;

/// <summary>
/// Solves the problem linearised at one point, within the variables' bounds, by an active-set method.
/// </summary>
/// <remarks>
/// Equations get a vanishing variance and unmeasured variables a vanishing pull towards the point. The problem is then strictly
/// convex and always solvable, whatever is dependent, unobservable or contradictory.
/// </remarks>
internal sealed class BoundedStep
{
    private const double EquationGive = 1e-8;
    private const double Pull = 1e-8;
    private const double Tolerance = 1e-9;
    private const double ToleratedCancellation = 1e9;

    /// <summary>How often every wrong bound is swapped at once, which is quick but can cycle, before going one at a time.</summary>
    private const int BlockSwaps = 12;

    private readonly EquationSystem system;
    private readonly SaddleLayout layout;
    private readonly Iterate at;
    private readonly double[] variance;
    private readonly double[] covariance;
    private readonly double[] restraint;
    private readonly int[] side;
    private SaddleSystem? saddle;

    /// <param name="side">By column: -1 if held at its min, 1 at its max, 0 if free. A first guess on entry, and updated.</param>
    /// <param name="damping">An added pull on every variable, in units of its scale.</param>
    public BoundedStep(EquationSystem system, Observations observations, SaddleLayout layout, Iterate at, int[] side, double damping)
    {
        (this.system, this.layout, this.at, this.side) = (system, layout, at, side);
        variance = [.. observations.Sigma.Select((sigma, row) => observations.Kinds[row] == RowKind.Exact ? EquationGive * at.Scales.Row[row] : sigma).Select(s => s * s)];
        covariance = observations.Covariances;
        restraint = [.. at.Scales.Column.Select((scale, j) => (damping + (layout.IsMeasured[j] ? 0 : Pull)) / (scale * scale))];
        IsOptimal = Optimise();
    }

    public double[] Step { get; private set; } = [];

    public double[] Multipliers { get; private set; } = [];

    /// <summary>False if the search for the binding bounds gave up; the step is then within bounds, but not the best.</summary>
    public bool IsOptimal { get; }

    /// <summary>The step that would make up a further shortfall in the rows, with the same bounds held.</summary>
    public double[] Correction(double[] shortfall) => saddle!.Solve(shortfall).Step;

    private double Room(int column, int direction) => (direction < 0 ? system.Columns[column].Min : system.Columns[column].Max) - at.Point[column];

    private bool Optimise()
    {
        double[]? inside = null;
        for (var round = 0; round < BlockSwaps + 100 + (3 * Math.Min(side.Length, 300)); round++)
        {
            SolveOnFace();
            var crossed = Enumerable.Range(0, side.Length).Where(j => side[j] == 0 && Crossing(j) != 0).ToList();
            if (crossed.Count > 0 && inside is not null)
            {
                AdvanceToFirstBound(inside, crossed);
                continue;
            }

            var needless = NeedlessBounds();
            if (crossed.Count + needless.Count == 0)
                return true;
            crossed.ForEach(j => side[j] = Crossing(j));
            if (round < BlockSwaps)
            {
                needless.ForEach(bound => side[bound.Column] = 0);
                continue;
            }

            inside = Clamped(Step);
            if (crossed.Count == 0)
                side[needless.MaxBy(bound => bound.Gain).Column] = 0;
        }

        Step = inside!;
        return false;
    }

    private double[] Clamped(double[] step) => [.. step.Select((d, j) => Math.Clamp(d, Room(j, -1), Room(j, 1)))];

    private int Crossing(int column) =>
        Step[column] < Room(column, -1) - (Tolerance * at.Scales.Column[column]) ? -1
        : Step[column] > Room(column, 1) + (Tolerance * at.Scales.Column[column]) ? 1
        : 0;

    private void AdvanceToFirstBound(double[] inside, List<int> crossed)
    {
        double Share(int j) => Math.Max(0, (Room(j, Crossing(j)) - inside[j]) / (Step[j] - inside[j]));
        var share = crossed.Min(Share);
        foreach (var j in crossed.FindAll(j => Share(j) <= share))
            side[j] = Crossing(j);
        for (var j = 0; j < inside.Length; j++)
            inside[j] += share * (Step[j] - inside[j]);
    }

    private void SolveOnFace()
    {
        double[] held = [.. side.Select((direction, j) => direction == 0 ? 0 : Room(j, direction))];
        saddle = new SaddleSystem(layout, at.Jacobian, variance, covariance, at.Scales.Column,
            [.. restraint.Select((pull, j) => side[j] == 0 ? pull : double.PositiveInfinity)], ToleratedCancellation);
        (Multipliers, Step) = saddle.Solve([.. at.Shortfall.Select((shortfall, row) => shortfall - at.Jacobian.RowTimes(row, held))]);
        for (var j = 0; j < held.Length; j++)
            Step[j] += held[j];
    }

    /// <summary>The held columns that the fit would draw back inside their bounds.</summary>
    private List<(int Column, double Gain)> NeedlessBounds()
    {
        var (jacobian, force, size) = (at.Jacobian, new double[side.Length], new double[side.Length]);
        for (var row = 0; row < jacobian.RowCount; row++)
        {
            for (var p = jacobian.Start[row]; p < jacobian.Start[row + 1]; p++)
            {
                force[jacobian.Column[p]] += jacobian.Value[p] * Multipliers[row];
                size[jacobian.Column[p]] += Math.Abs(jacobian.Value[p] * Multipliers[row]);
            }
        }

        return
        [
            .. Enumerable.Range(0, side.Length).Where(j => side[j] != 0 && Room(j, -1) < Room(j, 1))
                .Select(j => (j, Gain: ((-side[j] * (force[j] - (restraint[j] * Step[j]))) - (Tolerance * size[j])) * at.Scales.Column[j]))
                .Where(bound => bound.Gain > 100 * Tolerance),
        ];
    }
}

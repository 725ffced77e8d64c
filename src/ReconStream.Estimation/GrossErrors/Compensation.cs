using ReconStream.Estimation.Solving;

namespace ReconStream.Estimation.GrossErrors;

/// <summary>Solves a linear problem with the diagnosed faults as further unknowns.</summary>
internal static class Compensation
{
    /// <returns>A point that ends with the faults' sizes.</returns>
    public static Outcome Solve(Diagnosis diagnosis)
    {
        var (problem, faults) = (diagnosis.Space.Problem, diagnosis.Faults);
        var system = problem.System.With([.. faults.Select(fault => fault.Direction)]);
        double[] point =
        [
            .. problem.At.Point.Zip(diagnosis.CompensatedStep(), (x, step) => x + step),
            .. diagnosis.Sizes,
        ];

        // The least-squares estimate is the answer, unless it crosses a bound or equations contradict one another.
        var clamped = system.Clamp(point);
        var isInside = Enumerable
            .Range(0, problem.Step.Length)
            .All(j => Math.Abs(clamped[j] - point[j]) <= 1e-11 * problem.At.Scales.Column[j]);
        return isInside && new Iterate(system, problem.Observations, clamped).WorstEquation() is null
            ? new Outcome(Status.Ok, clamped)
            : new Optimiser(system).Minimise(problem.Observations, clamped);
    }
}

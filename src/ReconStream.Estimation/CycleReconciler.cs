using ReconStream.Estimation.Bounded;
using ReconStream.Estimation.Robust;
using ReconStream.Modeling;

namespace ReconStream.Estimation;

/// <summary>
/// Reconciles a flowsheet's cycles in order. It starts each from the last solution, shares parameters over the last few, and
/// learns the sensors' error distributions. After a cycle with no answer, the next starts afresh.
/// </summary>
public sealed class CycleReconciler(Flowsheet flowsheet)
{
    private const int ResidualsKept = 256;

    private readonly int horizon = flowsheet.Variables.Any(variable => variable.IsParameter) ? flowsheet.Settings.Horizon : 1;
    private readonly long cyclesPerWindow = (long)Math.Ceiling(flowsheet.Settings.Window / flowsheet.Settings.Every);
    private readonly ErrorModel? errors = ErrorModel.For(flowsheet);
    private readonly BoundedReconciler? bounded = BoundedReconciler.For(flowsheet);
    private readonly Queue<double>[] residuals =
    [
        .. flowsheet.Sensors.Where(_ => flowsheet.Settings.IsAdaptive).Select(_ => new Queue<double>()),
    ];
    private readonly Structure single = new(flowsheet, sets: 1);
    private List<IReadOnlyList<Measurement?>> recent = [];
    private Structure? joint;
    private double[]? earlier;
    private long solved;
    private long nextFit = ErrorModel.FewestSamples;

    /// <param name="readings">By sensor; null where there is none.</param>
    public Reconciliation Reconcile(IReadOnlyList<Measurement?> readings)
    {
        if (bounded is not null)
            return bounded.Reconcile(readings);
        List<IReadOnlyList<Measurement?>> sets = [.. recent.TakeLast(horizon - 1), readings];
        if (sets.Count > 1 && joint?.System.Sets != sets.Count)
            joint = new Structure(flowsheet, sets.Count, overlapping: true);
        var problem = new Problem(sets.Count > 1 ? joint! : single, sets, errors?.Losses, earlier);
        var result = problem.Solve()[^1];
        if (result.Status != Status.Ok)
        {
            (recent, earlier) = ([], null);
            return result;
        }

        (recent, earlier) = (sets, problem.Solution);
        if (flowsheet.Settings.IsAdaptive && ++solved % cyclesPerWindow == 0)
            Learn(sets.Count == 1 ? problem : new Problem(single, [readings], errors!.Losses, earlier));
        return JointEstimator.WithParameterCautions(flowsheet, result);
    }

    /// <summary>Called once a window, so that the residuals do not overlap. It fits again whenever there are a quarter more.</summary>
    private void Learn(Problem problem)
    {
        foreach (var (sensor, residual) in problem.Residuals())
        {
            residuals[sensor].Enqueue(residual);
            if (residuals[sensor].Count > ResidualsKept)
                residuals[sensor].Dequeue();
        }

        if (solved / cyclesPerWindow < nextFit)
            return;
        nextFit += Math.Min(nextFit, ResidualsKept) / 4;
        errors!.Fit(residuals);
    }
}

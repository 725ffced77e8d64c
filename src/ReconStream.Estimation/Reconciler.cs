using ReconStream.Estimation.GrossErrors;
using ReconStream.Estimation.Solving;
using ReconStream.Modeling;

namespace ReconStream.Estimation;

/// <summary>
/// Reconciles one flowsheet's data sets, one at a time. It keeps orderings between calls, which never change an answer,
/// and must not be used from two threads at once.
/// </summary>
public sealed class Reconciler(Flowsheet flowsheet)
{
    private readonly EquationSystem system = new(flowsheet);
    private Linearisation? previous;

    /// <param name="readings">By sensor; null where there is none.</param>
    public Reconciliation Reconcile(IReadOnlyList<Measurement?> readings)
    {
        var observations = Observations.From(system, [readings]);
        var start = StartPoint.FromReadings(system, observations, [.. system.Columns.Select(column => column.Guess ?? 0)]);
        observations = observations.WithFloors(system, start);
        var problem = previous = new Linearisation(system, observations, start, previous);
        var diagnosis = Diagnosis.Of(new FaultSpace(problem, flowsheet.Settings.Leaks), flowsheet.Settings.Detect, flowsheet.Settings.Alpha);
        var outcome = Compensation.Solve(diagnosis);
        return outcome.Status == Status.Ok ? new Report(diagnosis, outcome.Point).Of(0) : Report.Failure(system, observations, 0, outcome);
    }
}

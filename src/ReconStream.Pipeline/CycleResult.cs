using ReconStream.Estimation;
using ReconStream.Modeling;
using ReconStream.Monitoring;

namespace ReconStream.Pipeline;

/// <summary>What is published for one time.</summary>
/// <param name="Time">Null for a snapshot.</param>
public sealed record CycleResult(Flowsheet Flowsheet, DateTime? Time, Reconciliation Reconciliation)
{
    /// <summary>By unit; null outside the streaming pipeline.</summary>
    public IReadOnlyList<UnitBalance>? Units { get; init; }

    /// <summary>The alarms that changed; null outside the streaming pipeline.</summary>
    public IReadOnlyList<Alarm>? Alarms { get; init; }
}

/// <summary>Where results go. The next cycle waits until the task ends.</summary>
public delegate Task ResultSink(CycleResult result);

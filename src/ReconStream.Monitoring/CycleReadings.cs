using ReconStream.Estimation;
using ReconStream.Monitoring.Sensors;

namespace ReconStream.Monitoring;

/// <summary>What the sensors, streams and units say of the period (From, To], each in the flowsheet's order.</summary>
public sealed record CycleReadings(
    DateTime From,
    DateTime To,
    IReadOnlyList<SensorSummary> Sensors,
    IReadOnlyList<StreamSummary> Streams,
    IReadOnlyList<UnitBalance> Units
);

/// <summary>A cycle, reconciled.</summary>
public sealed record CycleAnswer(Reconciliation Reconciliation, IReadOnlyList<UnitBalance> Units)
{
    /// <summary>The faults that a transient could imitate in this cycle.</summary>
    public IReadOnlySet<FaultName> Unsettled { get; init; } = new HashSet<FaultName>();
}

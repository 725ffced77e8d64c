using ReconStream.Estimation.Dynamics;
using ReconStream.Modeling;

namespace ReconStream.Monitoring;

/// <summary>Reconciles one model's cycles in order, over a moving horizon if it has differential equations and otherwise by windows.</summary>
public sealed class FlowsheetMonitor(Flowsheet flowsheet)
{
    private readonly HorizonReconciler? horizon = flowsheet.IsDynamic ? new(flowsheet) : null;
    private readonly WindowReconciler? windows = flowsheet.IsDynamic ? null : new(flowsheet);

    public CycleAnswer Reconcile(CycleReadings cycle)
    {
        if (windows is not null)
            return windows.Reconcile(cycle);
        var result = horizon!
            .Reconcile(
                cycle.To,
                [.. cycle.Sensors.Select(sensor => sensor.Signal.Trace)],
                [.. cycle.Sensors.Select(sensor => sensor.Signal.Noise)]
            )
            .WithStates(cycle.Sensors.Select(sensor => sensor.State));
        return new CycleAnswer(
            result,
            [.. cycle.Units.Zip(flowsheet.Units, (balance, unit) => unit.Holdup is null ? balance : balance with { Imbalance = null })]
        );
    }
}

using ReconStream.Estimation;
using ReconStream.Modeling;
using ReconStream.Modeling.Input;

namespace ReconStream.Monitoring;

/// <summary>What an alarm says to the person who must act on it.</summary>
internal static class AlarmWording
{
    private const int MostRivals = 4;

    /// <param name="rivals">The faults that other explanations name in its place.</param>
    public static string Standing(Flowsheet flowsheet, GrossError error, DateTime since, IReadOnlyList<FaultName> rivals)
    {
        var (at, unit) = (error.Fault.At, UnitOf(flowsheet, error.Fault));
        var amount =
            $"{Literals.Rounded(Math.Abs(error.Size), error.Sigma ?? Math.Abs(error.Size) / 10)}{(unit is null ? "" : $" {unit}")}";
        var size = error.Sigma is { } sigma
            ? $"{amount} (sigma {Literals.Rounded(sigma, sigma)})"
            : $"at least {amount} more than the bounds allow";
        var what = error.Fault.Kind switch
        {
            FaultKind.Bias when error.Sigma is null => $"{at} has read too {(error.Size > 0 ? "high" : "low")} by {size}",
            FaultKind.Bias => $"{at} has read {size} too {(error.Size > 0 ? "high" : "low")}",
            FaultKind.Leak => $"{at} has {(error.Size > 0 ? "lost" : "gained")} {size}",
            _ => $"Equation {at} has been out by {size}",
        };
        var others =
            string.Join(", or ", rivals.Take(MostRivals)) + (rivals.Count > MostRivals ? $", or {rivals.Count - MostRivals} more" : "");
        return $"{what} since {Literals.Format(since)}.{(rivals.Count > 0 ? $" It could instead involve {others}." : "")}"
            + (SensorOf(flowsheet, error.Fault)?.Asset is { } asset ? $" Inspect {Spelling.Printable(asset)}." : "");
    }

    public static string Cleared(FaultName fault, DateTime lastSeen) =>
        $"The balances have not shown {fault} since {Literals.Format(lastSeen)}.";

    public static Sensor? SensorOf(Flowsheet flowsheet, FaultName fault) =>
        fault.Kind == FaultKind.Bias ? flowsheet.Sensors.FirstOrDefault(sensor => sensor.Tag == fault.At) : null;

    private static string? UnitOf(Flowsheet flowsheet, FaultName fault)
    {
        var unit = SensorOf(flowsheet, fault) is { } sensor
            ? sensor.Unit ?? (sensor.Measures.SoleVariable is { } variable ? flowsheet.Variables[variable].Unit : null)
            : flowsheet
                .Units.Where(u => u.Name == fault.At)
                .SelectMany(u => u.Inflows.Concat(u.Outflows))
                .Select(stream => flowsheet.Variables[flowsheet.Streams[stream].Flow].Unit)
                .FirstOrDefault(text => text is not null);
        return unit is null ? null : Spelling.Printable(unit);
    }
}

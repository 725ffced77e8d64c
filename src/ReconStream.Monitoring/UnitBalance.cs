using ReconStream.Modeling;

namespace ReconStream.Monitoring;

/// <summary>A stream's part in one cycle.</summary>
/// <param name="Flow">The weighted mean of its flow meters; null if none has a value.</param>
/// <param name="IsSteady">False if a sensor changed level within the window.</param>
public readonly record struct StreamSummary(double? Flow, bool IsSteady)
{
    /// <param name="flow">The stream's flow variable.</param>
    public static StreamSummary Of(int? flow, IEnumerable<(Sensor Sensor, SensorSummary Summary)> sensors, DateTime windowStart)
    {
        var (sum, weights, steady) = (0.0, 0.0, true);
        foreach (var (sensor, summary) in sensors)
        {
            steady &= !(summary.ChangedAt > windowStart);
            if (
                summary.Measurement is not { } reading
                || sensor.Measures.AsMultiple() is not var (variable, factor, offset)
                || variable != flow
            )
            {
                continue;
            }

            var weight = 1 / Math.Max(Math.Pow(reading.Sigma(sensor.Accuracy) / factor, 2), 1e-100);
            (sum, weights) = (sum + (weight * (reading.Value - offset) / factor), weights + weight);
        }

        return new StreamSummary(weights > 0 ? sum / weights : null, steady);
    }
}

/// <summary>A unit's balance as metered, before any reconciliation.</summary>
/// <param name="Imbalance">Inflow minus outflow; null if a stream is not metered.</param>
public readonly record struct UnitBalance(double? Imbalance, bool IsSteady)
{
    public static UnitBalance Of(ProcessUnit unit, IReadOnlyDictionary<int, StreamSummary> streams)
    {
        double? Total(IEnumerable<int> side) => side.Aggregate((double?)0, (sum, stream) => sum + streams[stream].Flow);
        return new UnitBalance(Total(unit.Inflows) - Total(unit.Outflows), streams.Values.All(stream => stream.IsSteady));
    }
}

using System.Text.Json;
using ReconStream.Estimation;
using ReconStream.Estimation.Bounded;
using ReconStream.Modeling.Input;
using ReconStream.Monitoring;
using ReconStream.Pipeline;

namespace ReconStream.Connectors.Messages;

/// <summary>The JSON of results and alarms, on standard output and on their topics.</summary>
public static class ResultJson
{
    internal const int Version = 1;

    public static byte[] Write(CycleResult cycle) => JsonWriting.Document(Version, json =>
        {
            var (flowsheet, result) = (cycle.Flowsheet, cycle.Reconciliation);
            WriteOrigin(json, cycle);
            json.WriteString("status", Keyword.Of(result.Status));
            if (result.Message is not null)
                json.WriteString("message", result.Message);
            json.WriteString("method", Keyword.Of(flowsheet.Settings.Method));
            if (result.RangesAreExact is { } exact)
                json.WriteString("ranges", exact ? "exact" : "approximate");
            WriteGlobalTest(json, result.GlobalTest);
            json.WriteNamed("variables", flowsheet.Variables.Select(v => v.Name), result.Variables, variable =>
                WriteVariable(json, variable)
            );
            json.WriteNamed("sensors", flowsheet.Sensors.Select(s => s.Tag), result.Sensors, sensor =>
            {
                json.WriteNumberOrNull("measured", sensor.Measured);
                json.WriteNumberOrNull("sigma", sensor.Sigma);
                json.WriteNumberOrNull("reconciled", sensor.Reconciled);
                json.WriteString("state", Keyword.Of(sensor.State));
                if (sensor.Distribution is { } distribution)
                    WriteDistribution(json, distribution);
            });
            if (cycle.Units is not null)
            {
                json.WriteNamed("units", flowsheet.Units.Select(u => u.Name), cycle.Units, unit =>
                {
                    json.WriteNumberOrNull("imbalance", unit.Imbalance);
                    json.WriteBoolean("steady", unit.IsSteady);
                    json.WriteBoolean("shutdown", unit.IsShutDown);
                });
            }

            json.WriteObjects("gross_errors", result.GrossErrors, error => WriteGrossError(json, error));
            json.WriteObjects("alternatives", result.Alternatives, alternative =>
            {
                json.WriteBoolean("equivalent", alternative.IsEquivalent);
                json.WriteObjects("gross_errors", alternative.GrossErrors, error => WriteGrossError(json, error));
            });
            if (result.AlternativesTruncated)
                json.WriteBoolean("alternatives_truncated", true);
            if (cycle.Alarms is not null)
                json.WriteObjects("alarms", cycle.Alarms, alarm => WriteAlarm(json, alarm));
        });

    internal static byte[] Write(CycleResult cycle, Alarm alarm) => JsonWriting.Document(Version, json =>
        {
            WriteOrigin(json, cycle);
            WriteAlarm(json, alarm);
        });

    internal static void WriteVariable(Utf8JsonWriter json, VariableEstimate variable)
    {
        json.WriteNumberOrNull("value", variable.Value);
        json.WriteNumberOrNull("sigma", variable.Sigma);
        json.WriteString("class", Keyword.Of(variable.Class));
        foreach (var (prefix, interval) in (ReadOnlySpan<(string, Interval?)>)[("", variable.Range), ("inner_", variable.Inner)])
        {
            if (interval is not var (min, max))
                continue;
            json.WriteNumberOrNull($"{prefix}min", min);
            json.WriteNumberOrNull($"{prefix}max", max);
        }
    }

    internal static void WriteFault(Utf8JsonWriter json, FaultName fault, string? kind = null)
    {
        json.WriteString("kind", kind ?? Keyword.Of(fault.Kind));
        json.WriteString("at", fault.At);
    }

    private static void WriteOrigin(Utf8JsonWriter json, CycleResult cycle)
    {
        json.WriteString("flowsheet", cycle.Flowsheet.Name);
        json.WriteString("time", cycle.Time is { } time ? Literals.Format(time) : null);
    }

    private static void WriteGlobalTest(Utf8JsonWriter json, GlobalTest? test)
    {
        if (test is null)
        {
            json.WriteNull("global_test");
            return;
        }

        json.WriteStartObject("global_test");
        json.WriteNumberOrNull("statistic", test.Statistic);
        json.WriteNumber("dof", test.DegreesOfFreedom);
        json.WriteNumberOrNull("threshold", test.Threshold);
        json.WriteBoolean("passed", test.Passed);
        json.WriteEndObject();
    }

    private static void WriteDistribution(Utf8JsonWriter json, ErrorDistribution distribution)
    {
        json.WriteStartObject("distribution");
        foreach (var (name, value) in distribution.Parameters)
            json.WriteNumberOrNull(name, value);
        json.WriteNumber("samples", distribution.Samples);
        json.WriteEndObject();
    }

    private static void WriteGrossError(Utf8JsonWriter json, GrossError error, string? kind = null)
    {
        WriteFault(json, error.Fault, kind);
        json.WriteNumberOrNull("size", error.Size);
        json.WriteNumberOrNull("sigma", error.Sigma);
    }

    private static void WriteAlarm(Utf8JsonWriter json, Alarm alarm)
    {
        json.WriteString("id", alarm.Id);
        json.WriteString("event", Keyword.Of(alarm.Event));
        WriteGrossError(json, alarm.Error, alarm.Kind);
        json.WriteString("since", Literals.Format(alarm.Since));
        if (alarm.Asset is not null)
            json.WriteString("asset", alarm.Asset);
        json.WriteString("message", alarm.Message);
    }
}

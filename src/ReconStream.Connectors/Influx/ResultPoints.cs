using System.Text.Json;
using InfluxDB.Client.Api.Domain;
using InfluxDB.Client.Writes;
using ReconStream.Connectors.Messages;

namespace ReconStream.Connectors.Influx;

/// <summary>Turns a published result into line protocol. A null is left out, and so is a point with nothing else.</summary>
internal static class ResultPoints
{
    /// <exception cref="InvalidDataException">The bytes are not a result that this version can read.</exception>
    public static List<string> Lines(ReadOnlyMemory<byte> result)
    {
        try
        {
            using var document = JsonDocument.Parse(result);
            return document.RootElement.GetProperty("version").GetInt32() is not ResultJson.Version and var version
                ? throw new InvalidDataException($"its format version is {version}, and this release reads version {ResultJson.Version}")
                : [.. Points(document.RootElement).Where(point => point.HasFields()).Select(point => point.ToLineProtocol())];
        }
        catch (Exception e) when (e is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw new InvalidDataException("it is not a result", e);
        }
    }

    private static IEnumerable<PointData> Points(JsonElement result)
    {
        var (flowsheet, time) = (result.GetProperty("flowsheet").GetString(), result.GetProperty("time").GetDateTimeOffset());
        PointData Point(string measurement) =>
            PointData.Measurement(measurement).Tag("flowsheet", flowsheet).Timestamp(time, WritePrecision.Ms);

        foreach (var variable in result.GetProperty("variables").EnumerateObject())
        {
            var point = Point("reconciled").Tag("variable", variable.Name).Copy(variable.Value, "value", "sigma", "min", "max");
            yield return point.HasFields() ? point.Copy(variable.Value, "class") : point;
        }

        var errors = result
            .GetProperty("gross_errors")
            .EnumerateArray()
            .ToDictionary(
                error => (error.GetProperty("kind").GetString(), error.GetProperty("at").GetString()),
                error => error.GetProperty("size").GetDouble()
            );
        var isSolved = result.GetProperty("status").ValueEquals("ok");
        PointData Sized(PointData point, string kind, string at) =>
            isSolved ? point.Field(kind, errors.GetValueOrDefault((kind, at))) : point;
        foreach (var sensor in result.GetProperty("sensors").EnumerateObject())
        {
            var point = Point("measured").Tag("sensor", sensor.Name).Copy(sensor.Value, "sigma", "reconciled", "state");
            yield return sensor.Value.GetProperty("measured") is { ValueKind: JsonValueKind.Number } value
                ? Sized(point.Field("value", value.GetDouble()), "bias", sensor.Name)
                : point;
        }

        foreach (var unit in result.GetProperty("units").EnumerateObject())
        {
            yield return Sized(
                Point("balance").Tag("unit", unit.Name).Copy(unit.Value, "imbalance", "steady", "shutdown"),
                "leak",
                unit.Name
            );
        }

        yield return Point("cycle")
            .Copy(result, "status", "message")
            .Copy(result.GetProperty("global_test"), "statistic", "threshold", "dof", "passed");
        foreach (var alarm in result.GetProperty("alarms").EnumerateArray())
        {
            yield return Point("alarm")
                .Tag("kind", alarm.GetProperty("kind").GetString())
                .Tag("at", alarm.GetProperty("at").GetString())
                .Copy(alarm, "id", "event", "size", "sigma", "message");
        }
    }

    /// <summary>Every number is written as a float, since a field's type is fixed by its first value.</summary>
    private static PointData Copy(this PointData point, JsonElement source, params ReadOnlySpan<string> fields)
    {
        foreach (var field in source.ValueKind == JsonValueKind.Object ? fields : [])
        {
            source.TryGetProperty(field, out var value);
            point = value.ValueKind switch
            {
                JsonValueKind.Number => point.Field(field, value.GetDouble()),
                JsonValueKind.String => point.Field(field, value.GetString()!.ReplaceLineEndings(" ")),
                JsonValueKind.True or JsonValueKind.False => point.Field(field, value.GetBoolean()),
                _ => point,
            };
        }

        return point;
    }
}

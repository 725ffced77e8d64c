using ReconStream.Monitoring;

namespace ReconStream.Presentation;

/// <summary>Lists that are no results, as tables or as CSV.</summary>
public static class Listings
{
    public static readonly string[] AlarmFields =
    [
        "id",
        "flowsheet",
        "time",
        "event",
        "kind",
        "at",
        "severity",
        "acknowledged_by",
        "shelved_until",
        "by",
        "reason",
        "message",
    ];

    /// <param name="rows">Each gives a field by its name.</param>
    public static void Alarms(TextWriter output, IEnumerable<Func<string, string>> rows, bool isCsv)
    {
        if (!isCsv)
        {
            TextTable.Write(
                output,
                [.. AlarmFields.Select(field => char.ToUpperInvariant(field[0]) + field[1..].Replace('_', ' '))],
                rows.Select(row => Array.ConvertAll(AlarmFields, field => (string?)row(field)))
            );
            return;
        }

        using var csv = new CsvRows(output, [.. AlarmFields]);
        foreach (var row in rows)
            csv.Write([.. AlarmFields.Select(row)]);
    }

    public static void Meters(TextWriter output, IEnumerable<MeterRecord> records, bool isCsv)
    {
        if (!isCsv)
        {
            TextTable.Write(
                output,
                ["Sensor", ">Bias", ">Drift", ">Sigma", ">Available", ">Suspect"],
                records.Select(x =>
                    new[]
                    {
                        x.Tag,
                        TableView.Number(x.Bias, x.Sigma),
                        TableView.Number(x.Drift, x.Sigma),
                        TableView.Number(x.Sigma, x.Sigma),
                        $"{100 * x.Availability:0.0}%",
                        $"{100 * x.Suspect:0.0}%",
                    }
                )
            );
            return;
        }

        using var csv = new CsvRows(output, "sensor", "bias", "drift", "sigma", "availability", "suspect");
        foreach (var (tag, bias, drift, sigma, availability, suspect) in records)
            csv.Write(tag, bias, drift, sigma, availability, suspect);
    }
}

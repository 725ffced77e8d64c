namespace ReconStream.Connectors.Files;

/// <summary>Where a time is: one column, or a date with its time of day in another. A column that is not there is -1.</summary>
/// <param name="IsUtc">Whether its heading says so.</param>
internal readonly record struct TimeColumns(int Time, int TimeOfDay = -1, bool IsUtc = false);

/// <summary>A column of values, with those that go with it.</summary>
/// <param name="Tag">Null in a long table, where each row names its own.</param>
/// <param name="Unit">What the heading, or a row under it, says that the values are in.</param>
internal sealed record Series(string? Tag, int Value, TimeColumns Time, int Quality = -1, string? Unit = null)
{
    /// <summary>The model's tag, where the heading spells it with other separators and no column has it exactly.</summary>
    public string? Meant { get; init; }
}

/// <summary>Where a table keeps its readings.</summary>
/// <param name="Header">The headings; empty if there are none.</param>
/// <param name="Skipped">The lines before the first reading.</param>
internal sealed record Layout(
    Table Table,
    string[] Header,
    int HeaderLine,
    int Skipped,
    IReadOnlyList<Series> Series,
    int TagColumn = -1,
    int UnitColumn = -1
)
{
    public bool IsSnapshot => Series[0].Time.Time < 0;

    public string Shape =>
        IsSnapshot ? "one snapshot"
        : TagColumn >= 0 ? "long"
        : Series.DistinctBy(series => series.Time).Count() > 1 ? "a time column for each tag"
        : "wide";
}

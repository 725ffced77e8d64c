using CsvHelper;
using ReconStream.Modeling.Input;
using ReconStream.Monitoring;
using static ReconStream.Modeling.Input.Spelling;

namespace ReconStream.Connectors.Files;

/// <summary>The readings of a CSV file in long, wide or snapshot form.</summary>
public sealed class ReadingFile
{
    private const int MostFindings = 20;

    private readonly string path;
    private readonly Findings findings;
    private readonly CellNumbers numbers;
    private readonly Times times;
    private readonly IReadOnlySet<string>? wanted;
    private readonly CsvLayout layout;
    private readonly Dictionary<string, string> tags = [];
    private readonly SortedSet<string> otherTags = new(StringComparer.Ordinal);
    private readonly List<Reading> readings = [];
    private (string Text, DateTime? Time) lastTime = ("\0", null);
    private long otherReadings;

    /// <param name="wanted">The tags to read; null for all. The rest are only counted.</param>
    /// <exception cref="InputException">The file cannot be read without guessing.</exception>
    public ReadingFile(string path, Times times, IReadOnlySet<string>? wanted)
    {
        (this.path, this.times, this.wanted, findings) = (path, times, wanted, new Findings(path));
        numbers = new CellNumbers(findings);
        using var reader = TextFile.Open(path);
        layout = CsvLayout.Find(reader, path);
        foreach (var twice in layout.Names.CountBy(name => name).Where(x => x.Value > 1 && x.Key.Length > 0))
            findings.Add(layout.HeaderLine, $"two columns are named {Quote(twice.Key)}", "Keep one.");
        using var parser = CsvLayout.Parser(reader, layout.Separator);
        while (findings.Count < MostFindings && parser.Read())
            ReadRow(parser, layout.HeaderLine + parser.RawRow);
        numbers.CheckDecimalMark();
        if (readings.Count == 0 && findings.Count == 0)
            RefuseAsUseless();
        findings.ThrowIfAny();
        Readings = readings.Zip(readings.Skip(1)).All(pair => pair.First.Time <= pair.Second.Time)
            ? readings
            : [.. readings.OrderBy(r => r.Time)];
    }

    /// <summary>In time order, and otherwise in the file's.</summary>
    public IReadOnlyList<Reading> Readings { get; }

    /// <summary>Whether the file has no times, in which case every reading has the same meaningless one.</summary>
    public bool IsSnapshot => layout.Time < 0;

    /// <summary>What the user should know about what was read and what was not.</summary>
    public IEnumerable<string> Notes()
    {
        if (readings.Count(reading => reading.Sample.IsBad) is > 0 and var bad)
            yield return $"{path}: {bad} of {readings.Count} readings have bad quality or no number.";
        if (otherReadings > 0)
            yield return $"{path}: skipped {otherReadings} readings of unknown tags: {List([.. otherTags.Select(Printable)])}.";
        if (wanted?.Where(tag => !tags.ContainsKey(tag)).ToList() is [var first, ..] unseen)
            yield return $"{path}: no readings of {List(unseen)}. {Near(first) ?? "They are unmeasured."}";
        if (Conflicts() is > 0 and var conflicts)
            yield return $"{path}: {conflicts} readings have the same tag and time as another but a different value. The later in the file counts.";
        if (times.HasAssumedUtc)
            yield return $"{path}: times without an offset were taken as UTC. --timezone names another zone.";
    }

    private string? Near(string tag) =>
        Nearest(tag, otherTags) is { } near ? $"Is the file's {Quote(near)} the model's {Quote(tag)}?" : null;

    private int Conflicts()
    {
        var (latest, conflicts) = (new Dictionary<string, Sample>(ReferenceEqualityComparer.Instance), 0);
        foreach (var reading in Readings)
        {
            conflicts +=
                latest.TryGetValue(reading.Tag, out var before) && before.Time == reading.Time && !before.Value.Equals(reading.Value)
                    ? 1
                    : 0;
            latest[reading.Tag] = reading.Sample;
        }

        return conflicts;
    }

    private void RefuseAsUseless()
    {
        if (otherTags.Count == 0)
        {
            findings.Add(layout.HeaderLine, "there are no readings below the header", "Check the export.");
            return;
        }

        findings.Add(
            layout.HeaderLine,
            $"none of the file's tags ({List([.. otherTags.Select(Printable)], 4)}) is a sensor of the model",
            wanted!.Take(50).Select(Near).FirstOrDefault(text => text is not null) ?? "Key the model's sensors by the historian's tags."
        );
    }

    private void ReadRow(CsvParser row, int line)
    {
        string Cell(int column) => column >= 0 && column < row.Count ? row[column].Trim() : "";
        if (Cell(Math.Max(layout.Time, layout.Tag)).Length == 0 && row.Record!.All(string.IsNullOrWhiteSpace))
            return;
        if (row.RawRecord.AsSpan().Count('"') % 2 == 1 && row.RawRecord.AsSpan().TrimEnd().Contains('\n'))
        {
            findings.Add(line - row.RawRecord.AsSpan().Count('\n'), "a quote opens here and never closes", "Close or remove it.");
        }
        else if (row.Count > layout.Names.Length && row.Record!.Skip(layout.Names.Length).Any(cell => cell.Trim().Length > 0))
        {
            findings.Add(
                line,
                $"the row has {row.Count} cells and the header has {layout.Names.Length}",
                "Use a decimal point, and quote text that holds the separator."
            );
        }
        else if (Cell(Math.Max(layout.Time, layout.Tag)) == layout.Names[Math.Max(layout.Time, layout.Tag)])
        {
            // Exports that were joined end to end repeat their header.
            if (!row.Record!.Select(cell => cell.Trim()).SequenceEqual(layout.Names))
                findings.Add(line, "a second header has other columns than the first", "Give the file one set of columns.");
        }
        else if (layout.IsWide)
        {
            for (var column = 0; column < layout.Names.Length; column++)
            {
                if (column != layout.Time && layout.Names[column].Length > 0 && Cell(column).Length > 0)
                    Add(layout.Names[column], Cell(layout.Time), Cell(column), "", line);
            }
        }
        else if (row.Count <= layout.Value || Cell(layout.Tag).Length == 0)
        {
            findings.Add(line, $"the row has no {(row.Count <= layout.Value ? "value" : "tag")}", "Complete the row or remove it.");
        }
        else
        {
            Add(Cell(layout.Tag), Cell(layout.Time), Cell(layout.Value), Cell(layout.Quality), line);
        }
    }

    private void Add(string tag, string timeText, string value, string quality, int line)
    {
        if (wanted?.Contains(tag) == false)
        {
            otherReadings++;
            otherTags.Add(tag);
            return;
        }

        if (timeText != lastTime.Text)
        {
            lastTime = (timeText, IsSnapshot ? DateTime.UnixEpoch : null);
            if (!IsSnapshot && (lastTime.Time = times.Parse(timeText, out var problem)) is null)
                findings.Add(line, problem.Cause, problem.Remedy);
        }

        var isGood = Quality.IsGood(quality);
        if (isGood is null)
            findings.Add(line, $"the quality {Quote(quality)} could be good or bad", Quality.Remedy);
        if (!tags.TryAdd(tag, tag) && IsSnapshot)
            findings.Add(line, $"{Quote(tag)} has a second value", "Keep one, or name the time column 'time'.");
        if (lastTime.Time is { } time)
            readings.Add(Reading.Of(tags[tag], time, numbers.Read(value, line), isGood == true));
    }
}

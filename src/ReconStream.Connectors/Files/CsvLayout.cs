using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;
using ReconStream.Modeling.Input;

namespace ReconStream.Connectors.Files;

/// <summary>Where a file of readings keeps what. A column that it lacks is -1; without a tag column it is wide.</summary>
internal sealed record CsvLayout(string Separator, int HeaderLine, string[] Names, int Time, int Tag, int Value, int Quality)
{
    private const int LinesSearched = 30;

    private static readonly string[] Separators = [",", ";", "\t", "|"];
    private static readonly string[] TimeNames = ["time", "timestamp", "datetime", "date"];

    public bool IsWide => Tag < 0;

    /// <summary>Finds the header, below any title, and leaves the reader on the line after it.</summary>
    public static CsvLayout Find(TextReader reader, string path)
    {
        var first = default((int Line, string Text)?);
        for (var line = 1; line <= LinesSearched && reader.ReadLine() is { } text; line++)
        {
            if (string.IsNullOrWhiteSpace(text))
                continue;
            first ??= (line, text);
            if (Separators.Select(separator => Recognise(text, separator, line)).FirstOrDefault(layout => layout is not null) is { } found)
                return found;
        }

        throw new InputException(
            path,
            first?.Line ?? 0,
            first is null ? "the file is empty" : $"{Spelling.Quote(first.Value.Text)} is not a header of readings",
            "Start the file with 'time,tag,value', 'time,TAG1,TAG2,...' or 'tag,value'."
        );
    }

    public static CsvParser Parser(TextReader reader, string separator) =>
        new(
            reader,
            new CsvConfiguration(CultureInfo.InvariantCulture)
            {
                Delimiter = separator,
                BadDataFound = null,
                TrimOptions = TrimOptions.Trim,
                IgnoreBlankLines = true,
                CacheFields = false,
            }
        );

    private static CsvLayout? Recognise(string text, string separator, int line)
    {
        using var parser = Parser(new StringReader(text), separator);
        if (!parser.Read())
            return null;
        var names = Array.ConvertAll(parser.Record!, name => name.Trim());
        var keys = Array.ConvertAll(names, name => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant());
        int Column(params string[] spellings) =>
            spellings.Select(spelling => Array.IndexOf(keys, spelling)).FirstOrDefault(k => k >= 0, -1);
        var (time, tag, value) = (Column(TimeNames), Column("tag", "tagname"), Column("value"));
        if (tag >= 0 && value >= 0)
            return new CsvLayout(separator, line, names, time, tag, value, Column("quality"));

        // "Date,2026-01-05" is a line of a title, not a wide header.
        var others = names.Where((name, k) => k != time && name.Length > 0).ToList();
        return time >= 0 && tag < 0 && others.Count > 0 && others.TrueForAll(name => new Times(null).Parse(name, out _) is null)
            ? new CsvLayout(separator, line, names, time, -1, -1, -1)
            : null;
    }
}

using System.Text;
using ExcelDataReader;
using ReconStream.Modeling.Input;

namespace ReconStream.Connectors.Files;

/// <summary>One way to read a file as a table: a sheet of a workbook, or text with one separator.</summary>
/// <param name="Sheet">Null for text.</param>
/// <param name="Start">Its first rows, from line 1, in which to look for the header.</param>
/// <param name="Open">Given a number of lines to pass over, the rows after those.</param>
internal sealed record Table(string? Sheet, char Separator, List<string[]> Start, Func<int, Rows> Open);

/// <summary>A file that holds tables. It can be read more than once, even if it is a pipe.</summary>
internal sealed class TableFile : IDisposable
{
    private const int RowsSearched = 120;
    private const int LongestLine = 1 << 22;

    private readonly string path;
    private Stream stream;

    /// <exception cref="InputException">The file cannot be read.</exception>
    public TableFile(string path)
    {
        (this.path, stream) = (path, TextFile.OpenBytes(path));
        IsWorkbook = TextFile.IsArchive(stream);
    }

    public bool IsWorkbook { get; }

    public long Length => stream.Length;

    /// <summary>Each visible sheet, or the text by each separator that it has.</summary>
    public List<Table> Tables() => IsWorkbook ? SheetRows.Guard(path, Sheets) : Texts();

    public void Dispose() => stream.Dispose();

    private List<Table> Texts()
    {
        using var reader = TextFile.Decode(stream, path, leaveOpen: true);
        var start = new char[LongestLine];
        var lines = new string(start, 0, reader.ReadBlock(start))
            .Split(["\r\n", "\n", "\r"], RowsSearched + 1, StringSplitOptions.None)
            .Take(RowsSearched)
            .ToList();
        return
        [
            .. "\t;,|"
                .Where(separator => lines.Exists(line => line.Contains(separator)))
                .DefaultIfEmpty(',')
                .Select(separator => new Table(
                    null,
                    separator,
                    lines.ConvertAll(line => TextRows.Split(line, separator)),
                    skipped => new TextRows(path, TextFile.Decode(stream, path, leaveOpen: true), separator, skipped)
                )),
        ];
    }

    private List<Table> Sheets()
    {
        stream.Position = 0;
        if (stream.ReadByte() == 'P' && Xlsx.WithErrorsAsText(stream, path) is { } mended)
        {
            stream.Dispose();
            stream = mended;
        }

        List<Table> sheets = [];
        using var reader = Workbook(0);
        for (var (place, more) = (0, reader.ResultsCount > 0); more; (place, more) = (place + 1, reader.NextResult()))
        {
            var (rows, start, sheet) = (new SheetRows(path, reader), new List<string[]>(), place);
            while (start.Count < RowsSearched && rows.Read())
                start.Add(rows.Cells());
            if (reader.VisibleState is null or "visible")
            {
                sheets.Add(
                    new Table(reader.Name, '\0', start, skipped =>
                        Skip(new SheetRows(path, SheetRows.Guard(path, () => Workbook(sheet))), skipped)
                    )
                );
            }
        }

        return sheets;
    }

    private static SheetRows Skip(SheetRows rows, int count)
    {
        while (rows.Line < count && rows.Read()) { }
        return rows;
    }

    private IExcelDataReader Workbook(int sheet)
    {
        stream.Position = 0;
        var reader = ExcelReaderFactory.CreateReader(
            stream,
            new ExcelReaderConfiguration { LeaveOpen = true, FallbackEncoding = Encoding.Latin1 }
        );
        for (; sheet > 0; sheet--)
            reader.NextResult();
        return reader;
    }
}

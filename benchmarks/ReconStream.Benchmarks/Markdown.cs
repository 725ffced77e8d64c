namespace ReconStream.Benchmarks;

/// <summary>Tables in the form that the manual shows them.</summary>
internal static class Markdown
{
    public static void Table(TextWriter output, string title, string[] header, IEnumerable<IEnumerable<string>> rows)
    {
        output.WriteLine($"{title}\n");
        foreach (var row in rows.Prepend(header.Select(_ => "---")).Prepend(header))
            output.WriteLine($"| {string.Join(" | ", row)} |");
        output.WriteLine();
    }
}

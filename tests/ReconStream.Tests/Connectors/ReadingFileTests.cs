using System.Text;
using CsCheck;
using ReconStream.Connectors;
using ReconStream.Connectors.Files;
using ReconStream.Modeling.Input;
using ReconStream.Monitoring;

namespace ReconStream.Tests.Connectors;

public sealed class ReadingFileTests : IDisposable
{
    private const string Long = "time,tag,value\n2026-01-05T08:00:00Z,A,1.5\n2026-01-05T08:00:00Z,Bé,20\n2026-01-05T08:01:00Z,A,-3\n";

    private static readonly Reading[] Expected = [new("A", Morning, 1.5), new("Bé", Morning, 20), new("A", Morning.AddMinutes(1), -3)];

    private readonly Workspace workspace = new();

    [Theory]
    [InlineData("time,A,Bé\n2026-01-05T08:00:00Z,1.5,20\n2026-01-05T08:01:00Z,-3,\n")]
    [InlineData(
        "Value , TagName,DateTime,Quality\r\n-3, A ,2026-01-05 08:01,Good\r\n\r\n\"1.5\",A,2026/01/05 08:00:00.000,192\r\n2e1,Bé,2026-01-05T09:00+01:00,\r\n,,,"
    )]
    [InlineData("Export of plant 1\nDate;2026-01-06\n\ntime;A;Bé;\n2026-01-05 08:00:00;1,5;20;\n2026-01-05 08:01:00;−3;;\n")]
    [InlineData("time\tA\tBé\tComment\n2026-01-05T08:00:00Z\t1.5\t20\t3rd shift\n2026-01-05T08:01:00Z\t-3\n")]
    [InlineData("time,A,Bé\n2026-01-05T08:00:00Z,1.5,20\ntime,A,Bé\n2026-01-05T08:01:00Z,-3,\n")]
    public void Other_spellings_give_the_same_readings(string text) => Assert.Equal(Expected, Read(Encoding.UTF8.GetBytes(text)).Readings);

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("latin1", false)]
    public void Other_encodings_give_the_same_readings(string name, bool mark) =>
        Assert.Equal(
            Expected,
            Read([.. mark ? Encoding.GetEncoding(name).GetPreamble() : [], .. Encoding.GetEncoding(name).GetBytes(Long)]).Readings
        );

    [Theory]
    [InlineData("I/O Timeout,")]
    [InlineData("[-11059] No Good Data,")]
    [InlineData("6.4e29,")]
    [InlineData("NaN,")]
    [InlineData("5,bad")]
    [InlineData("5,Uncertain")]
    public void A_status_is_a_bad_reading_and_is_counted(string cells)
    {
        var file = Read(Encoding.UTF8.GetBytes($"tag,value,quality\nA,{cells}\nZ,1,"));
        Assert.True(Assert.Single(file.Readings).Sample.IsBad);
        Assert.Contains(file.Notes(), note => note.Contains("1 of 1 readings have bad quality"));
        Assert.Contains(file.Notes(), note => note.Contains("1 readings of unknown tags: Z"));
    }

    [Theory]
    [InlineData("", 0, "empty")]
    [InlineData("\nname,reading\nA,1", 2, "not a header")]
    [InlineData("tag,value\nA,1,5", 2, "3 cells")]
    [InlineData("tag,value\n\nA,12 t/h", 3, "not a plain number")]
    [InlineData("tag;value\nA;1,234", 2, "decimal mark or a thousands separator")]
    [InlineData("tag;value\nA;1.234\nBé;2,5", 3, "has a point")]
    [InlineData("tag,value\nA,1\nA,2", 3, "second value")]
    [InlineData("tag,value\na,1", 1, "Is the file's 'a' the model's 'A'?")]
    [InlineData("tag,value,quality\nA,1,0", 2, "could be good or bad")]
    [InlineData("tag,value\nA,\"1\nBé,2\n", 2, "never closes")]
    [InlineData("time,A\n03/04/2026 08:00,1", 2, "year first")]
    [InlineData("time,A\n2026-10-25 02:30,1", 2, "occurs twice")]
    [InlineData("time,A,A\n2026-01-05 08:00,1,2", 1, "two columns")]
    public void What_would_need_a_guess_is_refused(string text, int line, string message)
    {
        var finding = Assert.Single(Assert.Throws<InputException>(() => Read(Encoding.UTF8.GetBytes(text), "Europe/Berlin")).Findings);
        Assert.Equal(line, finding.Line);
        Assert.Contains(message, finding.ToString());
    }

    [Fact]
    public void Local_times_follow_the_zone() =>
        Assert.Equal(
            [Morning, Morning.AddMonths(6)],
            Read("time,A\n2026-01-05 02:00,1\n2026-07-05 03:00,1"u8.ToArray(), "America/Chicago").Readings.Select(r => r.Time)
        );

    [Fact]
    public void A_damaged_file_gives_findings_and_nothing_worse() =>
        ForAll(Gen.Select(Gen.Int[0, Long.Length - 1], Gen.Byte).Array[1, 5], 1500, edits =>
        {
            var bytes = Encoding.UTF8.GetBytes(Long);
            Array.ForEach(edits, edit => bytes[edit.Item1] = edit.Item2 < 128 ? (byte)",;\"\n\r-+:.09"[edit.Item2 % 11] : edit.Item2);
            Assert.True(Record.Exception(() => Read(bytes)) is null or InputException);
        });

    public void Dispose() => workspace.Dispose();

    private ReadingFile Read(byte[] bytes, string? zone = null)
    {
        File.WriteAllBytes(workspace.PathOf("data.csv"), bytes);
        return new ReadingFile(workspace.PathOf("data.csv"), new Times(zone), new HashSet<string> { "A", "Bé" });
    }
}

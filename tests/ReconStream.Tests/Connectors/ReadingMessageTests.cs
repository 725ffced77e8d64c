using System.Text;
using CsCheck;
using ReconStream.Connectors;
using ReconStream.Connectors.Messages;
using ReconStream.Monitoring;

namespace ReconStream.Tests.Connectors;

public class ReadingMessageTests
{
    private const string Good = """{"tag":"A","time":"2026-01-05T08:00:00Z","value":1.5,"quality":"good"}""";

    [Theory]
    [InlineData(1.0 / 3)]
    [InlineData(double.NaN)]
    public void A_reading_survives_its_message(double value)
    {
        var reading = new Reading("é \"1\"", Morning.AddTicks(7), value);
        Assert.Equal(reading, Assert.Single(Read(ReadingMessage.Write(reading)).Readings));
    }

    [Theory]
    [InlineData("7", "not an object")]
    [InlineData("""{"time":"2026-01-05T08:00:00Z","value":1}""", "no 'tag'")]
    [InlineData("""{"tag":"A","time":"yesterday","value":1}""", "not a time")]
    [InlineData("""{"tag":"A","time":"2026-01-05T09:00:00Z","value":1}""", "in the future")]
    [InlineData("""{"tag":"A","time":"2026-01-05T08:00:00Z"}""", "'value' is missing")]
    [InlineData("""{"tag":"A","time":"2026-01-05T08:00:00Z","value":{"Value":253}}""", "not a number")]
    [InlineData("""{"tag":"A","time":"2026-01-05T08:00:00Z","value":1,"quality":0}""", "could be good or bad")]
    [InlineData("""{"tag":"\ud800","time":"2026-01-05T08:00:00Z","value":1}""", "not valid Unicode")]
    public void One_wrong_reading_costs_only_itself(string wrong, string reason)
    {
        var (readings, refusal) = Read(Encoding.UTF8.GetBytes($"[{Good},{wrong},{Good}]"));
        Assert.Equal([1.5, 1.5], readings.Select(reading => reading.Value));
        Assert.StartsWith("Reading 2: ", refusal);
        Assert.Contains(reason, refusal);
    }

    [Fact]
    public void A_damaged_message_is_read_or_refused() =>
        ForAll(Gen.Select(Gen.Int[0, Good.Length - 1], Gen.Byte).Array[1, 3], 3000, edits =>
        {
            var bytes = Encoding.UTF8.GetBytes(Good);
            Array.ForEach(edits, edit => bytes[edit.Item1] = edit.Item2);
            var (readings, refusal) = Read(bytes);
            Assert.Equal(refusal is null ? 1 : 0, readings.Count);
        });

    private static (List<Reading> Readings, string? Refusal) Read(byte[] message)
    {
        List<Reading> readings = [];
        return (readings, new ReadingMessage(new Times(null)).Read(message, now: Morning, readings));
    }
}

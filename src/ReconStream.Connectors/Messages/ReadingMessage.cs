using System.Buffers;
using System.Text.Json;
using ReconStream.Modeling.Input;
using ReconStream.Monitoring;

namespace ReconStream.Connectors.Messages;

/// <summary>The JSON of the readings topic: one reading, or an array of them.</summary>
public sealed class ReadingMessage(Times times)
{
    private const string Shape = """Send {"tag":"FI-101","time":"2026-01-05T08:00:00Z","value":101.2}, or an array of these.""";

    /// <summary>A reading dated later than this from now is a clock's mistake, and would close cycles that have yet to happen.</summary>
    private static readonly TimeSpan FurthestAhead = TimeSpan.FromMinutes(5);

    private (string Text, DateTime? Time) lastTime = ("", null);

    public static byte[] Write(Reading reading)
    {
        var buffer = new ArrayBufferWriter<byte>(128);
        using (var json = new Utf8JsonWriter(buffer))
        {
            json.WriteStartObject();
            json.WriteString("tag", reading.Tag);
            json.WriteString("time", Literals.Format(reading.Time));
            json.WriteNumberOrNull("value", reading.Value);
            if (reading.Sample.IsBad)
                json.WriteString("quality", "bad");
            json.WriteEndObject();
        }

        return buffer.WrittenSpan.ToArray();
    }

    /// <summary>Adds the message's readings to the list. One that is wrong costs only itself.</summary>
    /// <returns>Why some or all of the message was refused; null if none was.</returns>
    public string? Read(ReadOnlyMemory<byte> message, DateTime now, List<Reading> readings)
    {
        try
        {
            using var document = JsonDocument.Parse(message.Span.StartsWith("\uFEFF"u8) ? message[3..] : message);
            if (document.RootElement.ValueKind != JsonValueKind.Array)
                return ReadOne(document.RootElement, now, readings);
            var problems = document
                .RootElement.EnumerateArray()
                .Select((item, k) => (Place: k + 1, Problem: ReadOne(item, now, readings)))
                .Where(x => x.Problem is not null)
                .ToList();
            return problems is [var first, ..]
                ? $"Reading {first.Place}{(problems.Count > 1 ? $" and {problems.Count - 1} more" : "")}: {first.Problem}"
                : null;
        }
        catch (JsonException e)
        {
            return $"The message is not JSON, at byte {e.BytePositionInLine + 1} of line {e.LineNumber + 1}. {Shape}";
        }
    }

    private string? ReadOne(JsonElement item, DateTime now, List<Reading> readings)
    {
        try
        {
            return item.ValueKind == JsonValueKind.Object ? ReadObject(item, now, readings) : $"It is not an object. {Shape}";
        }
        catch (InvalidOperationException)
        {
            return "Its text is not valid Unicode. Send UTF-8.";
        }
    }

    private string? ReadObject(JsonElement item, DateTime now, List<Reading> readings)
    {
        string? Text(string name) =>
            item.TryGetProperty(name, out var field) && field.ValueKind != JsonValueKind.Null ? field.ToString() : null;
        if (Text("tag") is not { Length: > 0 } tag)
            return $"It has no 'tag'. {Shape}";
        if (Text("time") is not { Length: > 0 } timeText)
            return $"It has no 'time'. {Shape}";
        var problem = default((string Cause, string Remedy));
        if (timeText != lastTime.Text || lastTime.Time is null)
            lastTime = (timeText, times.Parse(timeText, out problem));
        if (lastTime.Time is not { } time)
            return $"{problem.Cause}. {problem.Remedy}";
        if (time > now + FurthestAhead)
            return $"Its time, {Literals.Format(time)}, is in the future. Check the sender's clock and time zone.";
        if (Quality.IsGood(Text("quality") ?? "") is not { } isGood)
            return $"The quality {Spelling.Quote(Text("quality")!)} could be good or bad. {Quality.Remedy}";
        var value = double.NaN;
        if (
            isGood
            && !(
                item.TryGetProperty("value", out var field)
                && (field.ValueKind == JsonValueKind.Null || Literals.TryNumber(field.ToString(), out value))
            )
        )
        {
            return $"Its 'value' is missing or is not a number. {Shape}";
        }

        readings.Add(Reading.Of(tag, time, value, isGood));
        return null;
    }
}

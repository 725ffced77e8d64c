using System.Text;
using System.Text.Json;
using ReconStream.Connectors.Historians;
using ReconStream.Monitoring;

namespace ReconStream.Connectors.Messages.Decoding;

/// <summary>Reads the messages of the readings topic, whichever sender they are from. It must not be used from two threads at once.</summary>
public sealed class MessageDecoder
{
    internal const string Shape =
        """Send {"tag":"FI-101","time":"2026-01-05T08:00:00Z","value":101.2}, or describe your own JSON with --mapping.""";

    private const int LargestMessage = 4 << 20;
    private const int DeepestNesting = 32;

    private readonly FieldMapping? mapping;
    private readonly Harvest harvest;
    private readonly OwnJson own;

    public MessageDecoder(Dialect dialect, FieldMapping? mapping = null)
    {
        (this.mapping, harvest) = (mapping, new Harvest(dialect));
        own = new OwnJson(harvest);
    }

    /// <param name="readings">Is emptied, and gets the message's.</param>
    /// <returns>Why some or all of the message was refused; null if none was.</returns>
    public string? Read(byte[]? key, ReadOnlySpan<byte> message, DateTime now, List<Reading> readings)
    {
        readings.Clear();
        harvest.Start(readings, now);
        if (message.Length > LargestMessage)
            return $"The message has {message.Length} bytes, and may have {LargestMessage}. Send smaller batches.";
        message = (message.StartsWith("\uFEFF"u8) ? message[3..] : message).TrimStart(" \t\r\n"u8);
        if (message is [(byte)'{' or (byte)'[', ..])
        {
            return mapping is null && IsOwn(message, readings)
                ? null
                : ReadJson(key is null ? null : Encoding.UTF8.GetString(key), message, readings);
        }

        if (message.IsEmpty || !System.Text.Unicode.Utf8.IsValid(message))
            return $"The message is {(message.IsEmpty ? "empty" : "not text in UTF-8")}. {Shape}";
        Telegraf.ReadLines(Encoding.UTF8.GetString(message), harvest);
        return harvest.Reason;
    }

    private bool IsOwn(ReadOnlySpan<byte> message, List<Reading> readings)
    {
        try
        {
            return own.TryRead(message, readings);
        }
        catch (JsonException)
        {
            return false;
        }
    }

    /// <summary>There may be several documents, one after another.</summary>
    private string? ReadJson(string? key, ReadOnlySpan<byte> message, List<Reading> readings)
    {
        readings.Clear();
        try
        {
            for (
                var json = new Utf8JsonReader(
                    message,
                    new JsonReaderOptions
                    {
                        AllowMultipleValues = true,
                        MaxDepth = DeepestNesting,
                        AllowTrailingCommas = true,
                    }
                );
                json.Read();

            )
            {
                using var document = JsonDocument.ParseValue(ref json);
                VendorJson.Guard(harvest, () =>
                {
                    if (mapping?.TryRead(document.RootElement, key, harvest) != true)
                        VendorJson.Read(document.RootElement, key, harvest);
                });
            }
        }
        catch (JsonException e)
        {
            harvest.Refuse(
                $"The message is not JSON, or is nested more than {DeepestNesting} deep, at byte {e.BytePositionInLine + 1} of line {e.LineNumber + 1}. {Shape}"
            );
        }

        return harvest.Reason;
    }
}

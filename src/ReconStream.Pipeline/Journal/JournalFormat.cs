using System.Text;
using ReconStream.Modeling;
using ReconStream.Modeling.Input;
using ReconStream.Monitoring;

namespace ReconStream.Pipeline.Journal;

/// <summary>How journal records are stored. The layout is set out in docs/formats.md; a change to it needs a new version.</summary>
public static class JournalFormat
{
    private const byte Version = 1;

    private enum Kind : byte
    {
        Model = 1,
        Readings = 2,
        Progress = 3,
        End = 4,
    }

    public static byte[] Write(JournalRecord record)
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream, Encoding.UTF8);
        writer.Write(Version);
        switch (record)
        {
            case ModelRecord(var text, var overrides):
                writer.Write((byte)Kind.Model);
                writer.Write(text);
                writer.Write(overrides.Method is { } method ? Keyword.Of(method) : "");
                writer.Write(overrides.Detect is { } detect ? Keyword.Of(detect) : "");
                writer.Write((sbyte)(overrides.Leaks is { } leaks ? (leaks ? 1 : 0) : -1));
                writer.Write(overrides.Alpha ?? 0);
                break;
            case ReadingsRecord readings:
                writer.Write((byte)Kind.Readings);
                WriteReadings(writer, readings);
                break;
            case ProgressRecord(var sources, var marks):
                writer.Write((byte)Kind.Progress);
                writer.Write7BitEncodedInt(sources);
                writer.Write7BitEncodedInt(marks.Count);
                foreach (var (source, time) in marks)
                {
                    writer.Write7BitEncodedInt(source);
                    writer.Write(time.Ticks);
                }

                break;
            default:
                writer.Write((byte)Kind.End);
                break;
        }

        return stream.ToArray();
    }

    /// <exception cref="InvalidDataException">The bytes are not a record that this version can read.</exception>
    public static JournalRecord Read(byte[] bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes), Encoding.UTF8);
        try
        {
            if (reader.ReadByte() is not Version and var version)
                throw new InvalidDataException($"its format version is {version}, and this release reads version {Version}");
            return (Kind)reader.ReadByte() switch
            {
                Kind.Model => new ModelRecord(
                    reader.ReadString(),
                    new Overrides(
                        Keyword.Parse<Method>(reader.ReadString()),
                        Keyword.Parse<Detection>(reader.ReadString()),
                        reader.ReadSByte() is >= 0 and var leaks ? leaks == 1 : null,
                        reader.ReadDouble() is > 0 and var alpha ? alpha : null
                    )
                ),
                Kind.Readings => ReadReadings(reader),
                Kind.Progress => new ProgressRecord(
                    reader.Read7BitEncodedInt(),
                    Many(reader, () => (reader.Read7BitEncodedInt(), Utc(reader.ReadInt64())))
                ),
                Kind.End => new EndRecord(),
                var kind => throw new InvalidDataException($"its kind, {kind}, is unknown"),
            };
        }
        catch (Exception e) when (e is IOException or FormatException or ArgumentException)
        {
            throw new InvalidDataException("it is damaged", e);
        }
    }

    private static DateTime Utc(long ticks) => new(ticks, DateTimeKind.Utc);

    private static List<T> Many<T>(BinaryReader reader, Func<T> read)
    {
        List<T> items = [];
        for (var left = reader.Read7BitEncodedInt(); left > 0; left--)
            items.Add(read());
        return items;
    }

    private static void WriteReadings(BinaryWriter writer, ReadingsRecord record)
    {
        writer.Write7BitEncodedInt(record.Source);
        writer.Write(record.FirstOffset);
        writer.Write(record.LastOffset);
        writer.Write7BitEncodedInt(record.Readings.Count);
        Dictionary<string, int> tags = [];
        var previous = 0L;
        foreach (var (tag, time, value) in record.Readings)
        {
            var isNew = tags.TryAdd(tag, tags.Count);
            writer.Write7BitEncodedInt(tags[tag]);
            if (isNew)
                writer.Write(tag);
            var step = time.Ticks - previous;
            writer.Write7BitEncodedInt64((step << 1) ^ (step >> 63));
            writer.Write(value);
            previous = time.Ticks;
        }
    }

    private static ReadingsRecord ReadReadings(BinaryReader reader)
    {
        List<string> tags = [];
        var ticks = 0L;
        return new ReadingsRecord(reader.Read7BitEncodedInt(), reader.ReadInt64(), reader.ReadInt64(), Many(reader, () =>
            {
                var tag = reader.Read7BitEncodedInt();
                if (tag == tags.Count)
                    tags.Add(reader.ReadString());
                var step = reader.Read7BitEncodedInt64();
                ticks += (step >>> 1) ^ -(step & 1);
                return new Reading(tags[tag], Utc(ticks), reader.ReadDouble());
            }));
    }
}

namespace ReconStream.Connectors.Files;

/// <summary>A tag of a file, and what has been read of it.</summary>
/// <param name="number">Its number in the sorter.</param>
public sealed class Channel(string tag, int number)
{
    public string Tag => tag;

    /// <summary>What the file says that it is in, if anything.</summary>
    public string? Unit { get; internal set; }

    public long Count { get; internal set; }

    internal int Number => number;

    internal DateTime Earliest { get; private set; } = DateTime.MaxValue;

    internal DateTime Latest { get; private set; }

    /// <summary>How many more of its readings are later than the one before them than are earlier.</summary>
    internal long Rises { get; private set; }

    /// <summary>From <see cref="Unit"/> to the model's.</summary>
    internal (double Factor, double Offset) Conversion { get; set; } = (1, 0);

    private DateTime Previous { get; set; }

    internal void Note(DateTime time)
    {
        Rises += Count++ == 0 ? 0 : time.CompareTo(Previous);
        (Previous, Earliest, Latest) = (time, time < Earliest ? time : Earliest, time > Latest ? time : Latest);
    }
}

using ReconStream.Modeling;
using ReconStream.Monitoring;

namespace ReconStream.Pipeline.Journal;

/// <summary>Something that can change an answer. A flowsheet's results and alarms are a function of its records alone.</summary>
public abstract record JournalRecord;

/// <summary>The model in force from here on.</summary>
public sealed record ModelRecord(string Text, Overrides Overrides) : JournalRecord;

/// <summary>Readings from one source, such as a partition of the readings topic. The offsets show when some are written twice.</summary>
public sealed record ReadingsRecord(int Source, long FirstOffset, long LastOffset, IReadOnlyList<Reading> Readings) : JournalRecord;

/// <summary>How far in event time some of the sources have come. The slowest of all <paramref name="Sources"/> closes cycles.</summary>
public sealed record ProgressRecord(int Sources, IReadOnlyList<(int Source, DateTime Time)> Marks) : JournalRecord;

/// <summary>Nothing more will come, so every cycle up to the last reading closes.</summary>
public sealed record EndRecord : JournalRecord;

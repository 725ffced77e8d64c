using ReconStream.Modeling;

namespace ReconStream.Monitoring.Alarms;

/// <summary>A run of cycles in which something has held.</summary>
internal readonly record struct Spell(DateTime Since, int Cycles)
{
    public const int FewestCycles = 3;

    public static Spell Continue(Spell? spell, DateTime time) => new(spell?.Since ?? time, (spell?.Cycles ?? 0) + 1);

    /// <summary>Overlapping windows repeat one another's evidence, so a spell counts once its last window shares nothing with its first.</summary>
    public bool HasLasted(Flowsheet flowsheet, DateTime time, int cycles = FewestCycles) =>
        time - Since >= flowsheet.Overlap && Cycles >= cycles;
}

using System.Security.Cryptography;
using System.Text;
using ReconStream.Estimation;
using ReconStream.Modeling;

namespace ReconStream.Monitoring;

/// <summary>
/// Turns each cycle's gross errors into one alarm for each fault. Windows overlap, so successive cycles repeat the same evidence:
/// a fault must be seen for a whole window to be raised, and be absent for one to be cleared.
/// </summary>
public sealed class AlarmTracker
{
    private const int FewestCycles = 3;

    /// <summary>A unit that never settles would hide a fault for ever, so one that outlasts this many windows of transient is raised.</summary>
    private const int Patience = 3;

    private readonly OrderedDictionary<FaultName, Standing> standing = [];
    private Dictionary<FaultName, (DateTime Since, int Cycles)> seen = [];
    private DateTime previousCycle;

    /// <returns>The alarms that changed in this cycle.</returns>
    public IReadOnlyList<Alarm> Advance(Flowsheet flowsheet, DateTime time, CycleAnswer answer)
    {
        var result = answer.Reconciliation;
        if (result.Status != Status.Ok && result.GrossErrors.Count == 0)
            return [];
        List<IReadOnlyList<GrossError>> explanations =
        [
            result.GrossErrors,
            .. result.Alternatives.Select(alternative => alternative.GrossErrors),
        ];
        var isGap = time - previousCycle > flowsheet.Overlap + flowsheet.Settings.Every;

        // What only a laboratory's sample can show is out of sight until the next, which then adds to the evidence.
        var paused = result.Sensors.Any(sensor => sensor.State == SensorState.Outdated)
            ? seen.Where(run => result.Residues.All(x => x.Fault != run.Key)).ToList()
            : [];
        seen = explanations
            .SelectMany(errors => errors)
            .Select(error => error.Fault)
            .Distinct()
            .ToDictionary(
                fault => fault,
                fault => !isGap && seen.TryGetValue(fault, out var run) ? (run.Since, run.Cycles + 1) : (time, 1)
            );
        paused.ForEach(run => seen.TryAdd(run.Key, run.Value));
        previousCycle = time;

        // Of explanations that the data cannot separate, the one that needs the fewest changes to the alarms is kept.
        var chosen = explanations.MaxBy(errors => errors.Count(error => standing.ContainsKey(error.Fault)))!;
        List<Alarm> changes = [.. Clear(flowsheet, time, result, chosen)];
        foreach (var error in chosen)
        {
            if (Observe(flowsheet, time, error, answer.Unsettled.Contains(error.Fault)) is not { } change)
                continue;
            var alarm = standing[error.Fault];
            var rivals = explanations
                .Where(errors => errors.All(other => other.Fault != error.Fault))
                .Select(errors => errors.Select(other => other.Fault).Except(chosen.Select(other => other.Fault)).ToList())
                .ToList();
            var nearest = rivals.Where(faults => faults.Count > 0).Min(faults => (int?)faults.Count);
            var wording = AlarmWording.Standing(
                flowsheet,
                error,
                alarm.Since,
                [.. rivals.Where(faults => faults.Count == nearest).SelectMany(faults => faults).Distinct()]
            );
            changes.Add(Describe(flowsheet, alarm, change, wording));
        }

        return changes;
    }

    private static Alarm Describe(Flowsheet flowsheet, Standing alarm, AlarmEvent change, string message) =>
        new(alarm.Id, change, alarm.Error, alarm.Since, AlarmWording.SensorOf(flowsheet, alarm.Error.Fault)?.Asset, message);

    /// <summary>Whether an estimate is within two sigmas of nothing, and not of the size that the fault had.</summary>
    private static bool RulesOut(GrossError residue, double size) =>
        residue.Sigma is not { } sigma || (Math.Abs(residue.Size) < 2 * sigma && Math.Abs(size - residue.Size) > 1.5 * sigma);

    private static bool Lasted(Flowsheet flowsheet, (DateTime Since, int Cycles) run, DateTime time) =>
        time - run.Since >= flowsheet.Overlap && run.Cycles >= FewestCycles;

    private IEnumerable<Alarm> Clear(Flowsheet flowsheet, DateTime time, Reconciliation result, IReadOnlyList<GrossError> chosen)
    {
        foreach (var (fault, alarm) in standing.ToList())
        {
            // A fault that could not have shown, as when a meter is silent, or that fell just short of being named, is not thereby mended.
            var exists =
                fault.Kind == FaultKind.Bias
                    ? AlarmWording.SensorOf(flowsheet, fault) is not null
                    : fault.Kind == FaultKind.Leak && flowsheet.Settings.Leaks && flowsheet.Units.Any(unit => unit.Name == fault.At);
            alarm.Absent =
                chosen.Any(error => error.Fault == fault)
                || (exists && !result.Residues.Any(x => x.Fault == fault && RulesOut(x, alarm.AnnouncedSize)))
                    ? null
                    : (alarm.Absent?.Since ?? time, (alarm.Absent?.Cycles ?? 0) + 1);
            if (alarm.Absent is { } absence && Lasted(flowsheet, absence, time) && standing.Remove(fault))
                yield return Describe(flowsheet, alarm, AlarmEvent.Cleared, AlarmWording.Cleared(fault, absence.Since));
        }
    }

    private AlarmEvent? Observe(Flowsheet flowsheet, DateTime time, GrossError error, bool isUnsettled)
    {
        if (standing.TryGetValue(error.Fault, out var alarm))
        {
            alarm.Error = error;
            var moved = Math.Abs(error.Size - alarm.AnnouncedSize) > Math.Max(Math.Abs(alarm.AnnouncedSize) / 2, 3 * error.Sigma ?? 0);
            alarm.AnnouncedSize = moved ? error.Size : alarm.AnnouncedSize;
            return moved ? AlarmEvent.Updated : null;
        }

        // A fault that was seen beside an alarm now fading may be another name for it, and waits until that one is settled.
        var run = seen[error.Fault];
        if (
            !Lasted(flowsheet, run, time)
            || (isUnsettled && time - run.Since < Patience * flowsheet.Overlap)
            || standing.Values.Any(other => other.Absent?.Since > run.Since)
        )
        {
            return null;
        }

        var hash = SHA256.HashData(Encoding.UTF8.GetBytes($"{flowsheet.Name}\n{error.Fault.Kind}\n{error.Fault.At}\n{time.Ticks}"));
        standing[error.Fault] = new Standing(Convert.ToHexStringLower(hash, 0, 10), run.Since)
        {
            Error = error,
            AnnouncedSize = error.Size,
        };
        return AlarmEvent.Raised;
    }

    private sealed record Standing(string Id, DateTime Since)
    {
        public required GrossError Error { get; set; }

        public double AnnouncedSize { get; set; }

        public (DateTime Since, int Cycles)? Absent { get; set; }
    }
}

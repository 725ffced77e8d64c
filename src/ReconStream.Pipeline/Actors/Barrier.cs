using ReconStream.Modeling;
using ReconStream.Monitoring;

namespace ReconStream.Pipeline.Actors;

/// <summary>One cycle's reports, each kept in its own place so that their order of arrival does not matter.</summary>
internal sealed class Barrier(Flowsheet flowsheet, int groups, DateTime from, DateTime to)
{
    private int awaited = flowsheet.Units.Count + groups - flowsheet.Streams.Count;

    public DateTime From => from;

    public DateTime To => to;

    public SensorSummary[] Sensors { get; } = new SensorSummary[flowsheet.Sensors.Count];

    public UnitBalance[] Units { get; } = new UnitBalance[flowsheet.Units.Count];

    /// <returns>Whether that was the last report.</returns>
    public bool Add(UnitReport report)
    {
        Units[report.Unit] = report.Balance;
        return Add(report.Streams);
    }

    public bool Add(IEnumerable<StreamReport> reports)
    {
        foreach (var (sensor, summary) in reports.SelectMany(report => report.Sensors))
            Sensors[sensor] = summary;
        return --awaited == 0;
    }
}

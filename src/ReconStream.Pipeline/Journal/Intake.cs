using ReconStream.Modeling;
using ReconStream.Monitoring;

namespace ReconStream.Pipeline.Journal;

/// <summary>A record for one flowsheet's journal.</summary>
public readonly record struct JournalEntry(string Flowsheet, JournalRecord Record);

/// <summary>Routes readings to the flowsheets that use their tags, and gathers them into journal records.</summary>
public sealed class Intake
{
    /// <summary>Keeps a record well within Kafka's default message limit.</summary>
    private const int BytesPerRecord = 400_000;

    private const int BytesPerReading = 20;
    private const int MostUnknownTagsNamed = 1000;

    private readonly Route[] routes;
    private readonly Dictionary<string, Route[]> routesOfTag;
    private readonly HashSet<string> unknownTags = [];
    private List<JournalEntry> ready;

    public Intake(IReadOnlyList<Flowsheet> flowsheets, Overrides overrides)
    {
        routes = [.. flowsheets.Select(flowsheet => new Route(flowsheet.Name))];
        routesOfTag = flowsheets
            .SelectMany((flowsheet, k) => flowsheet.Sensors.Select(sensor => (sensor.Tag, Route: routes[k])))
            .GroupBy(x => x.Tag, x => x.Route)
            .ToDictionary(group => group.Key, group => group.ToArray());
        ready = [.. flowsheets.Select(flowsheet => new JournalEntry(flowsheet.Name, new ModelRecord(flowsheet.Text, overrides)))];
    }

    /// <summary>How many readings no flowsheet had a sensor for.</summary>
    public long UnknownReadings { get; private set; }

    /// <summary>Their tags, up to a limit.</summary>
    public IReadOnlyCollection<string> UnknownTags => unknownTags;

    /// <summary>The records that a file or a simulation makes, from readings in time order.</summary>
    public IEnumerable<JournalEntry> Journal(IEnumerable<Reading> readings, int batch = 4096)
    {
        var offset = 0L;
        foreach (var chunk in readings.Chunk(batch))
        {
            foreach (var reading in chunk)
                Accept(0, offset++, reading);
            foreach (var entry in Flush(sources: 1))
                yield return entry;
        }

        foreach (var entry in Flush(sources: 1).Concat(routes.Select(route => new JournalEntry(route.Flowsheet, new EndRecord()))))
            yield return entry;
    }

    public void Accept(int source, long offset, Reading reading)
    {
        if (!routesOfTag.TryGetValue(reading.Tag, out var users))
        {
            UnknownReadings++;
            if (unknownTags.Count < MostUnknownTagsNamed)
                unknownTags.Add(reading.Tag);
            return;
        }

        foreach (var route in users)
        {
            var lane = route.Lane(source);
            (lane.FirstOffset, lane.LastOffset) = (lane.Readings.Count == 0 ? offset : lane.FirstOffset, offset);
            lane.Readings.Add(reading);
            lane.Reach(reading.Time);
            if ((lane.Bytes += BytesPerReading + (2 * reading.Tag.Length)) > BytesPerRecord)
                Seal(route, source);
        }
    }

    /// <summary>The latest time that each flowsheet has a reading for, from any source.</summary>
    public IReadOnlyList<DateTime> Frontier() => [.. routes.Select(route => route.Lanes.Select(lane => lane.Time).DefaultIfEmpty().Max())];

    /// <summary>Whether a source is what keeps some flowsheet from this frontier.</summary>
    public bool IsBehind(int source, IReadOnlyList<DateTime> frontier) =>
        routes.Where((route, k) => route.Lane(source).Time < frontier[k]).Any();

    /// <summary>Notes that a source was read to its end after the frontier was reached elsewhere, and so holds nothing back.</summary>
    public void CatchUp(int source, IReadOnlyList<DateTime> frontier)
    {
        foreach (var (route, time) in routes.Zip(frontier))
            route.Lane(source).Reach(time);
    }

    /// <summary>Everything gathered since the last call, each flowsheet's progress after its readings.</summary>
    public IReadOnlyList<JournalEntry> Flush(int sources)
    {
        foreach (var route in routes)
        {
            for (var source = 0; source < route.Lanes.Count; source++)
                Seal(route, source);
            List<(int, DateTime)> marks = [.. route.Lanes.Index().Where(x => x.Item.HasMoved).Select(x => (x.Index, x.Item.Time))];
            route.Lanes.ForEach(lane => lane.HasMoved = false);
            if (marks.Count > 0)
                ready.Add(new JournalEntry(route.Flowsheet, new ProgressRecord(sources, marks)));
        }

        (var entries, ready) = (ready, []);
        return entries;
    }

    private void Seal(Route route, int source)
    {
        var lane = route.Lanes[source];
        if (lane.Readings.Count == 0)
            return;
        ready.Add(
            new JournalEntry(route.Flowsheet, new ReadingsRecord(source, lane.FirstOffset, lane.LastOffset, lane.Readings.ToArray()))
        );
        lane.Readings.Clear();
        lane.Bytes = 0;
    }

    private sealed class Route(string flowsheet)
    {
        public string Flowsheet => flowsheet;

        public List<Lane> Lanes { get; } = [];

        public Lane Lane(int source)
        {
            while (Lanes.Count <= source)
                Lanes.Add(new Lane());
            return Lanes[source];
        }
    }

    /// <summary>One source's readings for one flowsheet.</summary>
    private sealed class Lane
    {
        public List<Reading> Readings { get; } = [];

        public long FirstOffset { get; set; }

        public long LastOffset { get; set; }

        public int Bytes { get; set; }

        public DateTime Time { get; private set; }

        public bool HasMoved { get; set; }

        public void Reach(DateTime time) => (Time, HasMoved) = time > Time ? (time, true) : (Time, HasMoved);
    }
}

using ReconStream.Modeling.Expressions;
using ReconStream.Modeling.Input;
using static ReconStream.Modeling.Input.Spelling;

namespace ReconStream.Modeling.Reading;

/// <summary>Reads <c>streams</c> and <c>units</c>, and generates their variables and balances.</summary>
internal sealed class TopologyReader
{
    private static readonly string[] StreamKeys = ["from", "to"];

    private readonly Findings findings;
    private readonly OrderedDictionary<string, Node> nodes = [];

    public TopologyReader(Fields file, Findings findings)
    {
        this.findings = findings;
        if (file.Items("components") is [var first, ..])
            findings.Add(first.Line, "this version has no component balances", "Remove 'components'.");
        foreach (var entry in Fields.Entries(file["streams"], "'streams'", findings))
            ReadStream(entry);
        foreach (var entry in Fields.Entries(file["units"], "'units'", findings))
            ReadUnit(entry);
        BuildUnits();
    }

    public List<Variable> Variables { get; } = [];

    public List<ProcessStream> Streams { get; } = [];

    public List<ProcessUnit> Units { get; } = [];

    public List<Equation> Balances { get; } = [];

    /// <summary>The line on which a unit is first named.</summary>
    public int LineOf(ProcessUnit unit) => nodes[unit.Name].Line;

    private void ReadStream(YamlEntry entry)
    {
        var owner = $"stream {Quote(entry.Key)}";
        ModelFile.CheckName(entry.Key, entry.Line, findings);
        var fields = new Fields(entry.Value, owner, StreamKeys, findings);
        var (from, to) = (End(fields.Text("from"), entry.Line), End(fields.Text("to"), entry.Line));
        if (from == to && fields.IsClean)
        {
            findings.Add(entry.Line, from is null ? $"{owner} touches no unit" : $"{owner} returns to the unit that it leaves",
                "Give it 'from', 'to' or both, naming different units.");
        }

        if (from is { } source)
            nodes.GetAt(source).Value.Outflows.Add(Streams.Count);
        if (to is { } target)
            nodes.GetAt(target).Value.Inflows.Add(Streams.Count);
        Streams.Add(new ProcessStream(entry.Key, from, to, Variables.Count));
        Variables.Add(new Variable($"{entry.Key}.flow", Min: 0));
    }

    private int? End(string? unit, int line)
    {
        if (unit is null)
            return null;
        if (nodes.TryAdd(unit, new Node(line)))
            ModelFile.CheckName(unit, line, findings);
        return nodes.IndexOf(unit);
    }

    private void ReadUnit(YamlEntry entry)
    {
        var owner = $"unit {Quote(entry.Key)}";
        var fields = new Fields(entry.Value, owner, ["holdup"], findings);
        if (!nodes.ContainsKey(entry.Key))
            findings.Add(entry.Line, $"no stream touches {owner}", DidYouMean(entry.Key, nodes.Keys, "Name it in a stream's 'from' or 'to'."));
        if (fields.Flag("holdup") == true)
        {
            findings.Add(entry.Line, $"{owner} has a holdup, and this version reconciles steady states only",
                "Remove 'holdup', and give the unit an unmeasured outflow with a negative 'min' for what it stores.");
        }
    }

    private void BuildUnits()
    {
        var sections = new DisjointSets(nodes.Count);
        foreach (var stream in Streams)
        {
            if (stream is { From: { } from, To: { } to })
                sections.Join(from, to);
        }

        var open = Streams.Where(s => s.From is null != s.To is null).Select(s => sections.Find((s.From ?? s.To)!.Value)).ToHashSet();
        foreach (var (name, node) in nodes)
        {
            var section = sections.Find(Units.Count);
            Units.Add(new ProcessUnit(name, node.Inflows, node.Outflows, Balances.Count, section, open.Contains(section)));
            var terms = node.Inflows.Select(s => (Streams[s].Flow, 1.0)).Concat(node.Outflows.Select(s => (Streams[s].Flow, -1.0)));
            Balances.Add(new Equation($"balance of {name}", Formula.Linear(terms)));
            if (node.Inflows.Count == 0 || node.Outflows.Count == 0)
                WarnOfDeadEnd(name, node);
        }
    }

    private void WarnOfDeadEnd(string name, Node node)
    {
        const string Remedy = "Leave out a stream's 'from' or 'to' where it crosses the plant's boundary.";
        findings.Warn(node.Line, $"nothing {(node.Inflows.Count == 0 ? "enters" : "leaves")} unit {Quote(name)}, so its flows must add up to zero",
            nodes.Count > 2000 ? Remedy : DidYouMean(name, nodes.Keys, Remedy));
    }

    private sealed record Node(int Line)
    {
        public List<int> Inflows { get; } = [];

        public List<int> Outflows { get; } = [];
    }
}

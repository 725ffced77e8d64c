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
        foreach (var item in file.Items("components"))
            ReadComponent(item);
        foreach (var entry in Fields.Entries(file["streams"], "'streams'", findings))
            ReadStream(entry);
        foreach (var entry in Fields.Entries(file["units"], "'units'", findings))
            ReadUnit(entry);
        BuildUnits();
    }

    public List<string> Components { get; } = [];

    public List<Variable> Variables { get; } = [];

    public List<ProcessStream> Streams { get; } = [];

    public List<ProcessUnit> Units { get; } = [];

    public List<Equation> Balances { get; } = [];

    /// <summary>The line on which a unit is first named.</summary>
    public int LineOf(ProcessUnit unit) => nodes[unit.Name].Line;

    private void ReadComponent(YamlValue item)
    {
        if (item is not YamlText { Text: not ("" or "flow") and var name } || name.Contains('.') || Components.Contains(name))
        {
            findings.Add(item.Line, "a component needs a name of its own", "List each once, with no '.' in it and none named 'flow'.");
            return;
        }

        ModelFile.CheckName(name, item.Line, findings);
        Components.Add(name);
    }

    private void ReadStream(YamlEntry entry)
    {
        var owner = $"stream {Quote(entry.Key)}";
        ModelFile.CheckName(entry.Key, entry.Line, findings);
        var fields = new Fields(entry.Value, owner, StreamKeys, findings);
        var (from, to) = (End(fields.Text("from"), entry.Line), End(fields.Text("to"), entry.Line));
        if (from == to && fields.IsClean)
        {
            findings.Add(
                entry.Line,
                from is null ? $"{owner} touches no unit" : $"{owner} returns to the unit that it leaves",
                "Give it 'from', 'to' or both, naming different units."
            );
        }

        if (from is { } source)
            nodes.GetAt(source).Value.Outflows.Add(Streams.Count);
        if (to is { } target)
            nodes.GetAt(target).Value.Inflows.Add(Streams.Count);
        Streams.Add(new ProcessStream(entry.Key, from, to, Variables.Count));
        Variables.Add(new Variable($"{entry.Key}.flow", Min: 0));
        Variables.AddRange(Components.Select(component => new Variable($"{entry.Key}.{component}", Min: 0, Max: 1)));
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
        var fields = new Fields(entry.Value, owner, ["holdup", "splitter"], findings);
        var isSplitter = fields.Flag("splitter") == true;
        if (nodes.TryGetValue(entry.Key, out var node))
        {
            node.IsSplitter = isSplitter;
        }
        else
        {
            findings.Add(
                entry.Line,
                $"no stream touches {owner}",
                DidYouMean(entry.Key, nodes.Keys, "Name it in a stream's 'from' or 'to'.")
            );
        }

        if (fields.Flag("holdup") == true)
        {
            findings.Add(
                entry.Line,
                $"{owner} has a holdup, and this version reconciles steady states only",
                "Remove 'holdup', and give the unit an unmeasured outflow with a negative 'min' for what it stores."
            );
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

            // Where every stream has one composition, the total balance implies the components'.
            var isUniform = node.Inflows.Count == 1 && node.IsSplitter;
            Units.Add(
                new ProcessUnit(
                    name,
                    node.Inflows,
                    node.Outflows,
                    Balances.Count,
                    isUniform ? 0 : Components.Count,
                    section,
                    open.Contains(section)
                )
            );
            List<(int Flow, double Sign)> terms =
            [
                .. node.Inflows.Select(s => (Streams[s].Flow, 1.0)),
                .. node.Outflows.Select(s => (Streams[s].Flow, -1.0)),
            ];
            Balances.Add(new Equation($"balance of {name}", Formula.Linear(terms)));
            Balances.AddRange(
                Components
                    .Where(_ => !isUniform)
                    .Select((component, k) => new Equation($"{component} balance of {name}", ComponentBalance(terms, k + 1)))
            );
            if (node.IsSplitter)
                KeepComposition(name, isUniform ? [.. node.Inflows, .. node.Outflows] : node.Outflows);
            if (node.Inflows.Count == 0 || node.Outflows.Count == 0)
                WarnOfDeadEnd(name, node);
        }
    }

    /// <param name="offset">How far the component's fraction follows its stream's flow.</param>
    private static Formula ComponentBalance(List<(int Flow, double Sign)> terms, int offset)
    {
        var formula = new FormulaBuilder();
        return formula.Build(
            terms.Aggregate(formula.Constant(0), (sum, term) =>
                formula.Apply(
                    term.Sign > 0 ? Operation.Add : Operation.Subtract,
                    sum,
                    formula.Apply(Operation.Multiply, formula.Variable(term.Flow), formula.Variable(term.Flow + offset))
                )
            )
        );
    }

    private void KeepComposition(string unit, List<int> streams) =>
        Balances.AddRange(
            from stream in streams.Skip(1)
            from component in Components.Index()
            let offset = component.Index + 1
            select new Equation(
                $"{component.Item} of {Streams[stream].Name} from {unit}",
                Formula.Linear([(Streams[stream].Flow + offset, 1), (Streams[streams[0]].Flow + offset, -1)])
            )
        );

    private void WarnOfDeadEnd(string name, Node node)
    {
        const string Remedy = "Leave out a stream's 'from' or 'to' where it crosses the plant's boundary.";
        findings.Warn(
            node.Line,
            $"nothing {(node.Inflows.Count == 0 ? "enters" : "leaves")} unit {Quote(name)}, so its flows must add up to zero",
            nodes.Count > 2000 ? Remedy : DidYouMean(name, nodes.Keys, Remedy)
        );
    }

    private sealed record Node(int Line)
    {
        public bool IsSplitter { get; set; }

        public List<int> Inflows { get; } = [];

        public List<int> Outflows { get; } = [];
    }
}

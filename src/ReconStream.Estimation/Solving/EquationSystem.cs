using ReconStream.Estimation.Sparse;
using ReconStream.Modeling;

namespace ReconStream.Estimation.Solving;

/// <summary>A weighted set of rows: what one unit of an extra variable, such as a fault, adds to each.</summary>
internal sealed record Direction((int Row, double Weight)[] Terms);

/// <summary>
/// A flowsheet as rows and columns, for one data set or for several that share its parameters. Each set has a row for every
/// equation and sensor. An equation with a tolerance gets a slack column, bounded by it and "measured" as zero by one more row.
/// </summary>
internal sealed class EquationSystem
{
    private readonly int[][] columnOf;
    private readonly int[] tolerant;
    private readonly int[] firstExtra;
    private readonly SparseRows template;
    private readonly bool[] isBalance;

    /// <param name="extras">Further columns, unbounded and unmeasured, which come last.</param>
    public EquationSystem(Flowsheet flowsheet, int sets = 1, IReadOnlyList<Direction>? extras = null)
    {
        (Flowsheet, Sets) = (flowsheet, sets);
        tolerant = [.. Enumerable.Range(0, flowsheet.Equations.Count).Where(e => flowsheet.Equations[e].Tolerance > 0)];
        RowsPerSet = flowsheet.Equations.Count + flowsheet.Sensors.Count + tolerant.Length;
        List<Variable> columns = [];
        columnOf = new int[sets][];
        var linear = new List<(int Column, double Weight)>?[RowCount];
        for (var set = 0; set < sets; set++)
        {
            columnOf[set] = [.. flowsheet.Variables.Select((v, index) => set > 0 && v.IsParameter ? columnOf[0][index] : Add(v))];
            foreach (var (k, e) in tolerant.Index())
            {
                var equation = flowsheet.Equations[e];
                Extend(new Variable(equation.Name, -equation.Tolerance, equation.Tolerance), [(EquationRow(set, e), -1), (SlackRow(set, k), 1)]);
            }
        }

        foreach (var extra in extras ?? [])
            Extend(new Variable("fault"), extra.Terms);
        Columns = [.. columns];
        (template, firstExtra) = BuildTemplate(linear);
        IsLinear = Enumerable.Range(0, RowsPerSet).All(IsLinearRow);
        isBalance = new bool[RowsPerSet];
        foreach (var unit in flowsheet.Units)
            isBalance[unit.Balance] = true;
        Couplings =
        [
            .. Enumerable.Range(0, sets).SelectMany(set => flowsheet.Correlations.Select(c => (SensorRow(set, c.First), SensorRow(set, c.Second)))),
        ];

        int Add(Variable variable)
        {
            columns.Add(variable);
            return columns.Count - 1;
        }

        void Extend(Variable variable, (int Row, double Weight)[] terms)
        {
            var column = Add(variable);
            foreach (var (row, weight) in terms)
                (linear[row] ??= []).Add((column, weight));
        }
    }

    public Flowsheet Flowsheet { get; }

    public int Sets { get; }

    public int RowsPerSet { get; }

    public int RowCount => Sets * RowsPerSet;

    public Variable[] Columns { get; }

    public bool IsLinear { get; }

    /// <summary>The pairs of rows whose errors are correlated, set by set in the flowsheet's order.</summary>
    public IReadOnlyList<(int First, int Second)> Couplings { get; }

    /// <summary>The rows that hold slacks near zero, with the tolerances.</summary>
    public IEnumerable<(int Row, double Tolerance)> Slacks =>
        Enumerable.Range(0, Sets).SelectMany(set => tolerant.Select((e, k) => (SlackRow(set, k), Flowsheet.Equations[e].Tolerance)));

    public int Column(int set, int variable) => columnOf[set][variable];

    public int EquationRow(int set, int equation) => (set * RowsPerSet) + equation;

    public int SensorRow(int set, int sensor) => EquationRow(set, Flowsheet.Equations.Count + sensor);

    public bool IsBalance(int row) => isBalance[row % RowsPerSet];

    public bool IsLinearRow(int row) => FormulaOf(row % RowsPerSet)?.IsLinear != false;

    /// <summary>Whether a row is linear in a single column.</summary>
    public bool IsDirect(int row) => template.Start[row + 1] - template.Start[row] == 1 && IsLinearRow(row);

    public ReadOnlySpan<int> ColumnsOf(int row) => template.Column.AsSpan(template.Start[row]..template.Start[row + 1]);

    /// <summary>What one unit of flow lost from a process unit does to its balances.</summary>
    public Direction Leak(int set, ProcessUnit unit) => new([(EquationRow(set, unit.Balance), -1)]);

    /// <summary>The row's name in a message.</summary>
    public string Describe(int row)
    {
        var (place, equations) = (row % RowsPerSet, Flowsheet.Equations);
        var name = place < equations.Count ? equations[place].Name
            : place < equations.Count + Flowsheet.Sensors.Count ? Flowsheet.Sensors[place - equations.Count].Tag
            : equations[tolerant[place - equations.Count - Flowsheet.Sensors.Count]].Name;
        return Sets == 1 ? $"'{name}'" : $"'{name}' in data set {(row / RowsPerSet) + 1}";
    }

    /// <summary>One set's values, in the order of the flowsheet's variables.</summary>
    public double[] ValuesOf(int set, double[] point) => Array.ConvertAll(columnOf[set], column => point[column]);

    /// <summary>Every row's value and derivatives. Either may be not finite.</summary>
    public (double[] Values, SparseRows Jacobian) Evaluate(double[] point)
    {
        var (values, slopes) = (new double[RowCount], (double[])template.Value.Clone());
        for (var set = 0; set < Sets; set++)
        {
            var local = ValuesOf(set, point);
            for (int place = 0, row = set * RowsPerSet; place < RowsPerSet; place++, row++)
            {
                values[row] = FormulaOf(place)?.Evaluate(local, slopes.AsSpan(template.Start[row]..firstExtra[row])) ?? 0;
                for (var p = firstExtra[row]; p < template.Start[row + 1]; p++)
                    values[row] += slopes[p] * point[template.Column[p]];
            }
        }

        return (values, template with { Value = slopes });
    }

    public double[] Clamp(double[] point) => [.. point.Select((x, j) => Math.Clamp(x, Columns[j].Min, Columns[j].Max))];

    private int SlackRow(int set, int slack) => SensorRow(set, Flowsheet.Sensors.Count + slack);

    private Modeling.Expressions.Formula? FormulaOf(int place) =>
        place < Flowsheet.Equations.Count ? Flowsheet.Equations[place].Residual
        : place - Flowsheet.Equations.Count is var sensor && sensor < Flowsheet.Sensors.Count ? Flowsheet.Sensors[sensor].Measures
        : null;

    private (SparseRows, int[]) BuildTemplate(List<(int Column, double Weight)>?[] linear)
    {
        var (start, extra) = (new int[RowCount + 1], new int[RowCount]);
        List<(int Column, double Weight)> entries = [];
        for (var row = 0; row < RowCount; row++)
        {
            foreach (var variable in FormulaOf(row % RowsPerSet) is { } formula ? formula.Variables : [])
                entries.Add((columnOf[row / RowsPerSet][variable], 0));
            extra[row] = entries.Count;
            entries.AddRange(linear[row] ?? []);
            start[row + 1] = entries.Count;
        }

        return (new SparseRows(Columns.Length, start, [.. entries.Select(e => e.Column)], [.. entries.Select(e => e.Weight)]), extra);
    }
}

using MathNet.Numerics;
using ReconStream.Estimation.GrossErrors;
using ReconStream.Estimation.Solving;
using ReconStream.Estimation.Sparse;
using ReconStream.Modeling;
using ReconStream.Modeling.Input;

namespace ReconStream.Estimation;

/// <summary>Puts a solution and its diagnosis in the flowsheet's terms.</summary>
internal sealed class Report
{
    private readonly Diagnosis diagnosis;
    private readonly Linearisation problem;
    private readonly Flowsheet flowsheet;
    private readonly double[] point;
    private readonly double[] variance;
    private readonly VariableClass[] classes;
    private readonly GlobalTest globalTest;
    private readonly List<string> cautions = [];

    /// <param name="raw">The problem at the uncompensated solution, if that is not where the diagnosis was made.</param>
    public Report(Diagnosis diagnosis, double[] point, Linearisation? raw = null)
    {
        (this.diagnosis, this.point, problem) = (diagnosis, point, diagnosis.Space.Problem);
        flowsheet = problem.System.Flowsheet;
        variance = diagnosis.Variances();
        classes = Classify(problem);
        var strains = StrainedBounds();
        var dof = (raw ?? problem).Rank.DegreesOfFreedom + strains.Count;
        globalTest = new GlobalTest((raw ?? problem).Statistic + strains.Sum(), dof, ChiSquaredLimit(dof, flowsheet.Settings.Alpha));
        if (diagnosis.Reported.Faults.Length >= Mcglr.MostFaults)
            cautions.Add($"The search stopped at {Mcglr.MostFaults} gross errors. Check the model, its units and its accuracies.");
        else if (flowsheet.Settings.Detect != Detection.None && LeavesTooMuch())
            cautions.Add("The readings disagree by more than their accuracies and the gross errors found can explain, so the sigmas are too small.");
    }

    public static VariableClass[] Classify(Linearisation problem)
    {
        var (system, rank) = (problem.System, problem.Rank);
        var classes = Array.ConvertAll(rank.IsUnobservable, unknown => unknown ? VariableClass.Unobservable : VariableClass.Observable);
        for (var row = 0; row < system.RowCount; row++)
        {
            if (rank.Kinds[row] == RowKind.Measured && system.ColumnsOf(row) is [var column] && !rank.IsUnobservable[column])
                classes[column] = rank.IsChecked[row] ? VariableClass.Redundant : VariableClass.Nonredundant;
        }

        return classes;
    }

    public static Reconciliation Failure(EquationSystem system, Observations observations, int set, Outcome outcome) => new()
    {
        Status = outcome.Status,
        Message = outcome.Message,
        Sensors = [.. Enumerable.Range(0, system.Flowsheet.Sensors.Count).Select(s => Sensor(observations, system.SensorRow(set, s), null, SensorState.Ok))],
    };

    public Reconciliation Of(int set)
    {
        var system = problem.System;
        List<GrossError> errors = [.. diagnosis.Reported.GrossErrors(diagnosis.Space, set)];
        List<Alternative> alternatives =
        [
            .. diagnosis.Alternatives.Select(x => new Alternative(x.IsEquivalent, [.. x.Explanation.GrossErrors(diagnosis.Space, set)]))
                .Where(x => !x.GrossErrors.Select(e => e.Fault).SequenceEqual(errors.Select(e => e.Fault))),
        ];
        var states = errors.Select(e => (e, SensorState.Suspect)).Concat(alternatives.SelectMany(x => x.GrossErrors).Select(e => (e, SensorState.Doubtful)))
            .DistinctBy(x => x.e.Fault).ToDictionary(x => x.e.Fault, x => x.Item2);
        var values = system.ValuesOf(set, point);
        return new Reconciliation
        {
            Status = Status.Ok,
            Message = cautions.Count > 0 ? string.Join(' ', cautions) : null,
            GlobalTest = globalTest,
            Variables = [.. Enumerable.Range(0, values.Length).Select(v => Variable(system.Column(set, v)))],
            Sensors =
            [
                .. flowsheet.Sensors.Select((sensor, s) => Sensor(
                    problem.Observations, system.SensorRow(set, s), Reconciled(sensor, system.SensorRow(set, s), values), states.GetValueOrDefault(new(FaultKind.Bias, sensor.Tag)))),
            ],
            GrossErrors = errors,
            Alternatives = alternatives,
            AlternativesTruncated = diagnosis.IsTruncated,
            Tested = [.. diagnosis.Space.Faults.Where(fault => fault.Set == set).Select(diagnosis.Space.NameOf)],
        };
    }

    private static SensorEstimate Sensor(Observations observations, int row, double? reconciled, SensorState state) =>
        observations.Kinds[row] == RowKind.Absent
            ? new SensorEstimate(null, null, reconciled, SensorState.Missing)
            : new SensorEstimate(observations.Target[row], observations.Sigma[row], reconciled, state);

    /// <summary>The value that a chi-squared variable exceeds with probability alpha.</summary>
    private static double ChiSquaredLimit(int dof, double alpha)
    {
        if (dof == 0)
            return 0;
        var (low, high) = (0.0, dof + (20 * Math.Sqrt(2.0 * dof)) + 100);
        for (var halving = 0; halving < 52; halving++)
        {
            var middle = (low + high) / 2;
            (low, high) = SpecialFunctions.GammaUpperRegularized(dof / 2.0, middle / 2) > alpha ? (middle, high) : (low, middle);
        }

        return high;
    }

    private bool LeavesTooMuch() => problem.Rank.DegreesOfFreedom - diagnosis.Reported.Faults.Length is > 0 and var left
        && problem.Statistic - diagnosis.Reported.Gain > ChiSquaredLimit(left, flowsheet.Settings.Alpha / 100) + (1e-9 * problem.Statistic);

    private VariableEstimate Variable(int column) => classes[column] == VariableClass.Unobservable
        ? new VariableEstimate(null, null, classes[column])
        : new VariableEstimate(point[column], Math.Sqrt(variance[column]), classes[column]);

    private double? Reconciled(Sensor sensor, int row, double[] values)
    {
        foreach (var column in problem.Observations.Kinds[row] == RowKind.Absent ? problem.System.ColumnsOf(row) : [])
        {
            if (classes[column] == VariableClass.Unobservable)
                return null;
        }

        return sensor.Measures.Evaluate(values) is var value && double.IsFinite(value) ? value : null;
    }

    /// <summary>
    /// Finds the bounds that hold the estimate back by more than chance would. Each is one more test that the data fail, and
    /// every estimate that it displaces is uncertain by that much.
    /// </summary>
    private List<double> StrainedBounds()
    {
        double[] held = [.. diagnosis.CompensatedStep().Select((step, j) => point[j] - problem.At.Point[j] - step)];
        var threshold = FaultSpace.Threshold(flowsheet.Settings.Alpha / 10, held.Length);
        double Strain(int j) => classes[j] != VariableClass.Unobservable && variance[j] > 0 ? held[j] * held[j] / variance[j] : 0;
        var strained = Enumerable.Range(0, held.Length).Where(j => Strain(j) > threshold).ToList();
        if (strained.Count == 0)
            return [];
        var columns = problem.System.Columns;
        var atBounds = strained.FindAll(j => point[j] == columns[j].Min || point[j] == columns[j].Max);
        List<double> strains = atBounds.Count > 0 ? atBounds.ConvertAll(Strain) : [strained.Max(Strain)];
        var names = (atBounds.Count > 0 ? atBounds : strained).ConvertAll(j => $"{columns[j].Name} at {Literals.Format(point[j] - held[j])}");
        cautions.Add($"The readings put {Spelling.List(names, 4)}, which the limits do not allow. A sensor or a limit is wrong.");
        for (var j = 0; j < held.Length; j++)
            variance[j] += held[j] * held[j];
        return strains;
    }
}

namespace ReconStream.Modeling.Expressions;

/// <summary>Assembles a formula step by step, folding constants and noticing whether it stays linear.</summary>
internal sealed class FormulaBuilder
{
    private readonly List<Step> steps = [];
    private readonly List<int> variables = [];
    private readonly Dictionary<int, int> stepOfVariable = [];
    private bool isLinear = true;

    /// <summary>False once a constant part has no finite value, as in a division by zero.</summary>
    public bool IsFinite { get; private set; } = true;

    public int Constant(double value)
    {
        IsFinite &= double.IsFinite(value);
        return Append(new Step(Operation.Constant, 0, 0, value));
    }

    public int Variable(int index)
    {
        if (stepOfVariable.TryGetValue(index, out var known))
            return known;
        variables.Add(index);
        return stepOfVariable[index] = Append(new Step(Operation.Variable, variables.Count - 1, 0, 0));
    }

    public int Apply(Operation operation, int operand) => Apply(operation, operand, operand);

    public int Apply(Operation operation, int left, int right)
    {
        var (leftIsConstant, rightIsConstant) = (IsConstant(left), IsConstant(right));
        if (leftIsConstant && rightIsConstant)
            return Constant(Step.Apply(operation, steps[left].Constant, steps[right].Constant));
        IsFinite &= !(operation == Operation.Divide && rightIsConstant && steps[right].Constant == 0);
        isLinear &= operation switch
        {
            Operation.Add or Operation.Subtract => true,
            Operation.Multiply => leftIsConstant || rightIsConstant,
            Operation.Divide => rightIsConstant,
            _ => false,
        };
        return Append(new Step(operation, left, right, 0));
    }

    public Formula Build(int result)
    {
        Step[] tape = [.. steps.Take(result + 1)];
        if (!isLinear)
            return new Formula([.. variables], tape);
        var gradient = new double[variables.Count];
        var atOrigin = new Formula([.. Enumerable.Range(0, variables.Count)], tape).Evaluate(new double[variables.Count], gradient);
        IsFinite &= double.IsFinite(atOrigin) && gradient.All(double.IsFinite);
        return Formula.Linear(variables.Zip(gradient), atOrigin);
    }

    private bool IsConstant(int step) => steps[step].Operation == Operation.Constant;

    private int Append(Step step)
    {
        steps.Add(step);
        return steps.Count - 1;
    }
}

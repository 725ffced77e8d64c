using ReconStream.Modeling.Input;
using static ReconStream.Modeling.Input.Spelling;

namespace ReconStream.Modeling.Reading;

/// <summary>Checks units of measurement. They are labels and are not converted, so a mismatch would give wrong balances.</summary>
internal static class MeasurementUnits
{
    /// <returns>The variables; one without a unit takes that of a sensor that reads it directly, or of a flow that it is balanced with.</returns>
    public static List<Variable> Resolve(List<Variable> declared, List<Sensor> sensors, TopologyReader topology, Findings findings)
    {
        List<Variable> variables = [.. declared];
        foreach (var sensor in sensors)
        {
            if (sensor is not { Unit: { } unit, Measures.SoleVariable: { } index })
                continue;
            var variable = variables[index];
            if (variable.Max == 1 && index < topology.Variables.Count && unit is "%" or "wt%" or "ppm" or "g/t" && variable.Unit != unit)
            {
                findings.Add(
                    sensor.Line,
                    $"sensor {Quote(sensor.Tag)} reads in {Quote(unit)} but {Quote(variable.Name)} is a fraction",
                    $"Put the factor in 'measures', as in '100 * {variable.Name}'."
                );
            }
            else if (variable.Unit is null)
            {
                variables[index] = variable with { Unit = unit };
            }
            else if (variable.Unit != unit)
            {
                findings.Add(
                    sensor.Line,
                    $"sensor {Quote(sensor.Tag)} reads in {Quote(unit)} but {Quote(variable.Name)} is in {Quote(variable.Unit)}",
                    $"Units are not converted: put the factor in 'measures', as in '1000 * {variable.Name}'."
                );
            }
        }

        foreach (var section in topology.Units.GroupBy(unit => unit.Section))
        {
            var flows = section.SelectMany(unit => unit.Inflows.Concat(unit.Outflows)).Select(s => topology.Streams[s].Flow).ToList();
            var labelled = flows
                .Select(flow => variables[flow])
                .Where(flow => flow.Unit is not null)
                .DistinctBy(flow => flow.Unit)
                .Take(2)
                .ToList();
            if (labelled is [var only])
            {
                flows.ForEach(flow => variables[flow] = variables[flow] with { Unit = only.Unit });
            }
            else if (labelled is [var a, var b])
            {
                findings.Add(
                    topology.LineOf(section.First()),
                    $"balances join {Quote(a.Name)} in {Quote(a.Unit!)} with {Quote(b.Name)} in {Quote(b.Unit!)}",
                    "Give connected flows one unit, and put any factor in the sensor's 'measures'."
                );
            }
        }

        return variables;
    }
}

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
            var flows = section.SelectMany(unit => unit.Streams).Select(s => topology.Streams[s].Flow).ToList();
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

    /// <summary>Gives each tank's rate the unit of its flows, and checks that those are per the model's unit of time.</summary>
    public static void ResolveTanks(List<Variable> variables, TopologyReader topology, TimeSpan timeUnit, int? line, Findings findings)
    {
        foreach (var tank in topology.Units.Where(unit => unit.Holdup is not null))
        {
            var (holdup, flow) = (variables[tank.Holdup!.Value], variables[topology.Streams[tank.Streams.First()].Flow]);
            var rate = tank.Holdup.Value + 1 + topology.Components.Count;
            variables[rate] = variables[rate] with { Unit = flow.Unit };
            if (flow.Unit?.Split('/') is not [var amount, var per] || !Literals.TryDuration("1" + per, out var span))
                continue;
            variables[tank.Holdup.Value] = holdup with { Unit = holdup.Unit ?? amount };
            if (span != timeUnit)
            {
                findings.Add(
                    line ?? topology.LineOf(tank),
                    $"flows are in {Quote(flow.Unit)}, but tanks fill per {(line is null ? "second, the default " : "")}'time_unit'",
                    $"Set 'time_unit: {per}'."
                );
            }
            else if (holdup.Unit is { } unit && unit != amount)
            {
                findings.Add(
                    topology.LineOf(tank),
                    $"{Quote(holdup.Name)} is in {Quote(unit)} but its flows are in {Quote(flow.Unit)}",
                    $"Put the tank's size in the sensor's 'measures', as in '{holdup.Name} / 12.5'."
                );
            }
        }
    }
}

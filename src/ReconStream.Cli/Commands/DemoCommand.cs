using ReconStream.Modeling;
using ReconStream.Modeling.Input;
using ReconStream.Simulation;

namespace ReconStream.Cli.Commands;

internal static class DemoCommand
{
    /// <summary>Plant time for each second of the viewer's.</summary>
    private const int SpeedUp = 300;

    private static readonly Setting Exit = new("exit", null, "Runs the scenario once at full speed, and stops.");

    public static Verb Verb =>
        new(
            "demo",
            "Runs a simulated plant through the real pipeline, with no servers.",
            [],
            [Exit, Settings.Format, Settings.Seed, .. Settings.ForInflux, .. Settings.ForModel],
            RunAsync
        );

    private static async Task RunAsync(Invocation invocation)
    {
        var (once, start) = (invocation.Options.Flag(Exit) == true, SimulateCommand.Ago(DemoPlant.Length));
        var flowsheet = ModelFile.Parse(DemoPlant.ModelText(), "the demo", invocation.Overrides);
        var scenario = DemoPlant.Scenario(start, invocation.Seed);
        invocation.Log(
            $"A simulated methanol plant: {flowsheet.Streams.Count} streams, {flowsheet.Sensors.Count} meters, noise, spikes and rate changes."
        );
        foreach (var fault in scenario.Faults)
        {
            var size = fault.Size.IsRelative ? $"{fault.Size.Value * 100}%" : $"{fault.Size.Value} t/h";
            var until = fault.Until is { } end ? $" until {Literals.Format(start + end)}" : "";
            invocation.Log(
                $"Unknown to the reconciler, there is {fault.Fault} of {size} from {Literals.Format(start + fault.From)}{until}."
            );
        }

        if (!once)
            invocation.Log($"Time runs {SpeedUp} times as fast. Press Ctrl+C to stop.");
        var instants = Simulator
            .Run(flowsheet, scenario)
            .TakeWhile(instant =>
                once ? instant.Time <= start + DemoPlant.Length : !invocation.Stop.WaitHandle.WaitOne(scenario.Interval / SpeedUp)
            );
        try
        {
            await ResultOutput.StreamAsync(
                invocation,
                [flowsheet],
                instants.SelectMany(instant => instant.Readings),
                flowsheet.Sensors.Count
            );
        }
        catch (OperationCanceledException) when (!once)
        {
            // Being stopped is how an endless demo ends.
        }
    }
}

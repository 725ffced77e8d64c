using System.CommandLine;
using ReconStream.Modeling.Input;

namespace ReconStream.Cli.Commands;

internal static class RunCommand
{
    private const int ReadingsPerRecord = 8192;

    private static readonly Setting Input = new("input", "FILE", "Runs over this file of readings, in event time, and stops.");

    public static Verb Verb =>
        new(
            "run",
            "Runs the streaming pipeline over a file, or as a service on Kafka.",
            [new Argument<string[]>("MODEL") { Arity = ArgumentArity.OneOrMore }],
            [Input, .. Settings.ForKafka, Settings.Prefix, .. Settings.ForInflux, Settings.Format, Settings.TimeZone, .. Settings.ForModel],
            RunAsync
        );

    private static async Task RunAsync(Invocation invocation)
    {
        // A source on the command line wins over another that the environment or the settings file gives.
        var options = invocation.Options;
        var input = options.IsOnCommandLine(Settings.Kafka) && !options.IsOnCommandLine(Input) ? null : options.Text(Input);
        var kafka = options.IsOnCommandLine(Input) && !options.IsOnCommandLine(Settings.Kafka) ? null : invocation.Kafka();
        if (input is null == kafka is null)
        {
            throw new InputException(
                "reconstream run",
                0,
                "it needs exactly one source of readings",
                "Give either --input FILE or --kafka HOSTS."
            );
        }

        var flowsheets = invocation.Models(invocation.Parsed.GetRequiredValue<string[]>("MODEL"));
        if (input is not null)
        {
            var readings = invocation.Readings(input, flowsheets, needsTimes: true).Readings;
            if (await ResultOutput.StreamAsync(invocation, flowsheets, readings, ReadingsPerRecord) == 0)
                invocation.Log($"{input}: no cycle with a good reading falls within the file. Shorten 'every', or use 'reconcile'.");
            return;
        }

        using var output = new ResultOutput(invocation, isStream: true);
        await kafka!.RunAsync(flowsheets, invocation.Overrides, invocation.Times(), invocation.Influx(), output.Show, invocation.Stop);
    }
}

using System.Text;
using ReconStream.Connectors.Influx;
using ReconStream.Connectors.Messages;
using ReconStream.Modeling;
using ReconStream.Monitoring;
using ReconStream.Pipeline;
using ReconStream.Pipeline.Journal;
using ReconStream.Presentation;

namespace ReconStream.Cli;

internal enum Format
{
    Table,
    Json,
    Csv,
}

/// <summary>Standard output, in the format asked for.</summary>
internal sealed class ResultOutput(Invocation invocation, bool isStream) : IDisposable
{
    /// <summary>With no Kafka to keep the results meanwhile, an InfluxDB that stays down ends the command.</summary>
    private const int InfluxAttempts = 4;

    private readonly TextWriter output = invocation.Terminal.Output;

    private readonly IResultView? view = invocation.Format switch
    {
        Format.Json => null,
        Format.Csv => new CsvView(invocation.Terminal.Output),
        _ => isStream ? new CycleLogView(invocation.Terminal.Output) : new TableView(invocation.Terminal.Output),
    };

    /// <summary>Runs readings that are in time order through the journal and the actors, with no Kafka.</summary>
    /// <returns>How many cycles were published.</returns>
    public static async Task<int> StreamAsync(
        Invocation invocation,
        IReadOnlyList<Flowsheet> flowsheets,
        IEnumerable<Reading> readings,
        int batch
    )
    {
        using var influx = invocation.Influx() is { } settings ? new InfluxWriter(settings, invocation.Log, InfluxAttempts) : null;
        using var results = new ResultOutput(invocation, isStream: true);
        var cycles = 0;
        await using var engine = new Engine(result =>
        {
            invocation.Stop.ThrowIfCancellationRequested();
            cycles++;
            results.Show(result);
            return influx?.WriteAsync(ResultJson.Write(result), invocation.Stop) ?? Task.CompletedTask;
        });
        foreach (var entry in new Intake(flowsheets, invocation.Overrides).Journal(readings, batch))
            await engine.ApplyAsync(entry);
        return influx is { Refusals: > 0 }
            ? throw new Connectors.ServerException("InfluxDB refused some points, for the reasons above.")
            : cycles;
    }

    public void Show(CycleResult result)
    {
        if (view is null)
            output.WriteLine(Encoding.UTF8.GetString(ResultJson.Write(result)));
        view?.Show(result);
        output.Flush();
    }

    public void Dispose()
    {
        view?.Finish();
        (view as IDisposable)?.Dispose();
        output.Flush();
    }
}

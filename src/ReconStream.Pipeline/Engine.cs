using System.Runtime.ExceptionServices;
using Akka.Actor;
using ReconStream.Pipeline.Actors;
using ReconStream.Pipeline.Journal;

namespace ReconStream.Pipeline;

/// <summary>The actor system that turns journal records into results. It is called from one thread at a time.</summary>
public sealed class Engine(ResultSink sink) : IAsyncDisposable
{
    // Akka logs to standard output, which belongs to the results. Failures reach the caller as replies.
    private const string Configuration = """
        akka {
          loglevel = OFF
          stdout-loglevel = OFF
          log-dead-letters = off
          coordinated-shutdown.run-by-clr-shutdown-hook = off
        }
        """;

    private readonly ActorSystem system = ActorSystem.Create("reconstream", Configuration);
    private readonly Dictionary<string, IActorRef> flowsheets = [];

    /// <summary>Ends when every cycle that the record closes has been written to the sink.</summary>
    /// <returns>How many of its readings came too late for their cycle.</returns>
    public async Task<int> ApplyAsync(JournalEntry entry)
    {
        if (!flowsheets.TryGetValue(entry.Flowsheet, out var actor))
            flowsheets[entry.Flowsheet] = actor = system.ActorOf(ActorFactory<FlowsheetActor>.Props(() => new FlowsheetActor(sink)));
        try
        {
            return (await actor.Ask<Applied>(entry.Record, Timeout.InfiniteTimeSpan)).LateReadings;
        }
        catch (Exception failure)
        {
            flowsheets.Remove(entry.Flowsheet);
            ExceptionDispatchInfo.Throw(failure is AggregateException { InnerException: { } cause } ? cause : failure);
            throw;
        }
    }

    /// <summary>Forgets a flowsheet, whose journal another process has taken over.</summary>
    public void Drop(string flowsheet)
    {
        if (flowsheets.Remove(flowsheet, out var actor))
            system.Stop(actor);
    }

    public async ValueTask DisposeAsync() => await system.Terminate();
}

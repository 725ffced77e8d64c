using Akka.Actor;
using ReconStream.Estimation;
using ReconStream.Modeling;
using ReconStream.Monitoring;
using ReconStream.Monitoring.Sensors;
using ReconStream.Pipeline.Journal;

namespace ReconStream.Pipeline.Actors;

/// <summary>
/// Applies one flowsheet's journal. It closes each cycle as a barrier over its units, reconciles off the dispatcher, advances
/// the alarms, and answers a record only when all that it caused is written. The sender waits for that, so one record is in flight.
/// </summary>
internal sealed class FlowsheetActor : ReceiveActor
{
    private readonly ResultSink sink;
    private readonly Timeline timeline = new();
    private readonly AlarmTracker alarms = new();
    private Plant? plant;
    private Barrier? barrier;
    private DateTime lastChange;
    private (IActorRef Sender, int Late) request = (ActorRefs.Nobody, 0);

    public FlowsheetActor(ResultSink sink)
    {
        this.sink = sink;
        On<JournalRecord>(Apply);
        On<UnitReport>(report => Conclude(barrier!.Add(report)));
        On<StreamReport>(report => Conclude(barrier!.Add([report])));
        On<CycleAnswer>(Publish);
        On<Written>(_ => CloseNext());
        Receive<Akka.Actor.Status.Failure>(Fail);
    }

    protected override SupervisorStrategy SupervisorStrategy()
    {
        var self = Self;
        return new OneForOneStrategy(
            cause =>
            {
                self.Tell(new Akka.Actor.Status.Failure(cause));
                return Directive.Stop;
            },
            loggingEnabled: false
        );
    }

    /// <summary>A restart would carry on with empty windows, so a failure stops the flowsheet and is the reply.</summary>
    private void On<T>(Action<T> handle) =>
        Receive<T>(message =>
        {
            try
            {
                handle(message);
            }
            catch (Exception cause)
            {
                Fail(new Akka.Actor.Status.Failure(cause));
            }
        });

    private void Fail(Akka.Actor.Status.Failure failure)
    {
        request.Sender.Tell(failure);
        Context.Stop(Self);
    }

    private void Apply(JournalRecord record)
    {
        request = (Sender, record is ReadingsRecord readings ? timeline.Add(readings) : 0);
        switch (record)
        {
            case ModelRecord model when model != plant?.Record:
                Adopt(model);
                break;
            case ProgressRecord progress:
                timeline.Add(progress);
                break;
            case EndRecord:
                timeline.End();
                break;
        }

        CloseNext();
    }

    /// <summary>Between cycles the children are idle, so the windows of unchanged sensors can pass to new ones.</summary>
    private void Adopt(ModelRecord record)
    {
        var flowsheet = ModelFile.Parse(record.Text, "the model in the journal", record.Overrides);
        foreach (var child in Context.GetChildren())
            Context.Stop(child);
        var windows = flowsheet
            .Sensors.Zip(SensorDesign.Of(flowsheet))
            .ToDictionary(
                x => x.First.Tag,
                x =>
                    plant?.Windows.GetValueOrDefault(x.First.Tag) is { } kept && kept.Design == x.Second ? kept : new SensorWindow(x.Second)
            );
        List<IActorRef> units = [.. flowsheet.Units.Select((_, index) => Spawn(() => new UnitActor(flowsheet, index)))];
        var streams = SensorGroup
            .Of(flowsheet)
            .ConvertAll(group =>
            {
                List<IActorRef> listeners = group.Stream is { } stream
                    ? [.. new[] { stream.From, stream.To }.OfType<int>().Select(unit => units[unit])]
                    : [Self];
                List<SensorWindow> own = [.. group.Sensors.Select(sensor => windows[flowsheet.Sensors[sensor].Tag])];
                return (group, Spawn(() => new StreamActor(flowsheet, group, own, listeners)));
            });
        timeline.KeepOnly(windows.Keys.ToHashSet());
        plant = new Plant(record, flowsheet, new FlowsheetMonitor(flowsheet), windows, streams);
    }

    private static IActorRef Spawn<T>(Func<T> create)
        where T : ActorBase => Context.ActorOf(ActorFactory<T>.Props(create));

    private void CloseNext()
    {
        if (plant is not null && timeline.CloseNext(plant.Flowsheet.Settings) is { } time)
            Gather(time);
        else
            request.Sender.Tell(new Applied(request.Late));
    }

    /// <summary>Every window starts at the latest set-point change, so that a balance never compares before with after.</summary>
    private void Gather(DateTime time)
    {
        var flowsheet = plant!.Flowsheet;
        var from = new DateTime(
            Math.Max((time - (flowsheet.IsDynamic ? flowsheet.Settings.Every : flowsheet.Settings.Window)).Ticks, lastChange.Ticks - 1),
            DateTimeKind.Utc
        );
        barrier = new Barrier(flowsheet, plant.Streams.Count, from, time);
        foreach (var (group, actor) in plant.Streams)
            actor.Tell(new Summarise(from, time, [.. group.Sensors.Select(sensor => timeline.Take(flowsheet.Sensors[sensor].Tag))]));
    }

    private void Conclude(bool isComplete)
    {
        if (!isComplete)
            return;
        var (cycle, monitor) = (barrier!.Readings, plant!.Monitor);
        var sensors = cycle.Sensors;
        if (sensors.Max(sensor => sensor.ChangedAt) is { } change && change > lastChange && (lastChange = change) > cycle.From)
        {
            Gather(cycle.To);
        }
        else if (sensors.Any(sensor => sensor.State is not (SensorState.Missing or SensorState.Bad or SensorState.Stale)))
        {
            Task.Run(() => monitor.Reconcile(cycle)).PipeTo(Self);
        }
        else
        {
            timeline.SkipSilence();
            CloseNext();
        }
    }

    private void Publish(CycleAnswer answer)
    {
        var (flowsheet, time) = (plant!.Flowsheet, barrier!.Readings.To);
        var published = new CycleResult(flowsheet, time, answer.Reconciliation)
        {
            Units = answer.Units,
            Alarms = alarms.Advance(flowsheet, time, answer),
        };
        Task.Run(() => sink(published)).PipeTo(Self, success: () => new Written());
    }

    private sealed record Written;

    private sealed record Plant(
        ModelRecord Record,
        Flowsheet Flowsheet,
        FlowsheetMonitor Monitor,
        Dictionary<string, SensorWindow> Windows,
        List<(SensorGroup Group, IActorRef Actor)> Streams
    );
}

using System.Text.Json.Nodes;
using Confluent.Kafka;

namespace ReconStream.Tests.Servers;

/// <summary>The service as a process of its own, against real servers.</summary>
public sealed class ServiceTests(RealServers servers) : IClassFixture<RealServers>, IDisposable
{
    private readonly Workspace workspace = new();
    private readonly string name = $"test{Guid.NewGuid():N}";

    [Fact]
    public async Task A_backlog_of_six_hours_reaches_InfluxDB_as_the_file_gives_it()
    {
        servers.Require();
        var model = workspace.Write(
            "model.yaml",
            File.ReadAllText(Workspace.InRepository("examples/methanol.yaml")).Replace("flowsheet: methanol", $"flowsheet: {name}")
        );
        var (file, expected) = await SimulateAsync(model, "6h", "--bias", "FI-203=10%@2h", "--spikes", "0.002", "--moves", "80m");
        await PublishAsync(file, servers.KafkaOptions);
        Assert.Equal(4, Consume(name).DistinctBy(message => message.Partition).Count());

        using var service = Start(model, [.. servers.KafkaOptions, .. servers.InfluxOptions]);
        await service.UntilAsync(async () =>
            (await servers.QueryAsync($"SELECT status FROM cycle WHERE flowsheet = '{name}'")).Count == 360
        );

        Assert.Equal(0, await service.TerminateAsync());
        Assert.Equal(expected, service.Output);
        var results = expected.Select(line => JsonNode.Parse(line)!).ToDictionary(result => result["time"].Text());
        var points = await servers.QueryAsync($"SELECT variable, value, sigma FROM reconciled WHERE flowsheet = '{name}'");
        Assert.Equal(360 * 32, points.Count);
        Assert.All(points, point =>
        {
            var variable = results[point["time"].Text()]["variables"]![point["variable"].Text()]!;
            Assert.Equal((variable["value"].Number(), variable["sigma"].Number()), (point["value"].Number(), point["sigma"].Number()));
        });
        var alarm = Assert.Single(await servers.QueryAsync($"SELECT * FROM alarm WHERE flowsheet = '{name}'"));
        Assert.Equal("raised bias FI-203 2026-01-05T10:11:00Z", $"{alarm["event"]} {alarm["kind"]} {alarm["at"]} {alarm["time"]}");
        Assert.Equal(alarm["id"].Text(), JsonNode.Parse(Assert.Single(Consume($"{name}.alarms")).Message.Value)!["id"].Text());
        foreach (var query in DashboardQueries())
            Assert.NotEmpty(await servers.QueryAsync(query));
    }

    [Fact]
    public async Task A_live_feed_and_a_restart_give_each_result_once()
    {
        servers.Require();

        // With three tags on four partitions, one partition stays empty.
        var model = workspace.Write("model.yaml", ModelText(Line));
        var (file, expected) = await SimulateAsync(model, "2h", "--bias", "FB=9@20m");
        var lines = File.ReadAllLines(file);
        using (var first = Start(model, servers.KafkaOptions))
        {
            await first.UntilAsync(() => first.Errors.Any(line => line.StartsWith("Reading", StringComparison.Ordinal)));
            await PublishAsync(workspace.Write("first.csv", string.Join('\n', lines[..1084])), servers.KafkaOptions);
            await first.UntilAsync(() => first.Output.Count == 60);
            Assert.Equal(0, await first.TerminateAsync());
        }

        await PublishAsync(workspace.Write("second.csv", string.Join('\n', [lines[0], .. lines[1084..]])), servers.KafkaOptions);
        using var second = Start(model, servers.KafkaOptions);
        await second.UntilAsync(() => second.Output.Contains(expected[^1]));
        Assert.Equal(0, await second.TerminateAsync());
        Assert.Equal(expected, Consume($"{name}.results").Select(message => message.Message.Value));
    }

    [Fact]
    public async Task Unreadable_messages_are_rejected_with_the_reason_and_unknown_tags_are_counted()
    {
        servers.Require();
        await PublishAsync(workspace.Write("first.csv", "time,FA,Other\n2026-01-05T08:00:00Z,5,1\n"), servers.KafkaOptions);
        using (var producer = new ProducerBuilder<Null, string>(Properties()).SetLogHandler((_, _) => { }).Build())
        {
            foreach (
                var text in (string[])
                    [
                        "FA=5",
                        """[{"tag":"FA","time":"2199-01-01T00:00:00Z","value":5},{"tag":"FA","time":"2026-01-05T08:00:40Z","value":5}]""",
                    ]
            )
            {
                await producer.ProduceAsync(name, new Message<Null, string> { Value = text }, TestContext.Current.CancellationToken);
            }
        }

        using var service = Start(workspace.Write("model.yaml", ModelText(Line)), servers.KafkaOptions);
        await service.UntilAsync(() => !service.Output.IsEmpty);
        await service.TerminateAsync();

        Assert.Single(service.Output);
        Assert.Contains("Since starting: 3 readings, 1 of unknown tags ('Other'), and 2 messages rejected.", service.Errors);
        var rejects = Consume($"{name}.rejects").Select(message => JsonNode.Parse(message.Message.Value)!).ToList();
        Assert.Contains(rejects, reject => reject["message"].Text() == "FA=5" && reject["reason"].Text().Contains("not JSON"));
        Assert.Contains(rejects, reject => reject["reason"].Text().Contains("in the future"));
    }

    [Fact]
    public async Task Odd_names_reach_InfluxDB_unchanged_from_a_file()
    {
        servers.Require();
        const string Tag = """\\PI\F "1",x=é""";
        var model = workspace.Write("model.yaml", ModelText(Line.Replace("FB:", $"'{Tag}':")).Replace("plant", name));
        var (file, _) = await SimulateAsync(model, "15m", "--bias", $"{Tag}=20");
        Assert.Equal(0, (await workspace.RunAsync(["run", model, "--input", file, .. servers.InfluxOptions])).Status);
        var alarm = Assert.Single(await servers.QueryAsync($"SELECT * FROM alarm WHERE flowsheet = '{name}'"));
        Assert.Equal(Tag, alarm["at"].Text());
        Assert.StartsWith($"{Tag} has read", alarm["message"].Text());
    }

    [Fact]
    public async Task The_default_settings_work_on_todays_protocol()
    {
        using var cluster = new AdminClientBuilder([new("test.mock.num.brokers", "3")]).SetLogHandler((_, _) => { }).Build();
        string[] options =
        [
            "--kafka",
            string.Join(',', cluster.GetMetadata(TimeSpan.FromSeconds(20)).Brokers.Select(broker => $"{broker.Host}:{broker.Port}")),
        ];
        var model = workspace.Write("model.yaml", ModelText(Line));
        var (file, expected) = await SimulateAsync(model, "30m");
        await PublishAsync(file, options);
        using var service = Start(model, options);
        await service.UntilAsync(() => service.Output.Count == expected.Length);
        Assert.Equal(expected, service.Output);
    }

    public void Dispose() => workspace.Dispose();

    private IEnumerable<string> DashboardQueries() =>
        from path in Directory.GetFiles(Workspace.InRepository("dashboards"), "*.json")
        let dashboard = JsonNode.Parse(File.ReadAllText(path))!
        from target in dashboard["panels"]
            .Items()
            .SelectMany(panel => panel["targets"].Items())
            .Concat(dashboard["templating"]!["list"].Items())
        select target["query"].Text().Replace("$flowsheet", name).Replace("$timeFilter", "time > '2026-01-05T00:00:00Z'");

    private ChildProcess Start(string model, string[] options) =>
        ChildProcess.ReconStream(["run", model, "--topic", name, "--prefix", name, "--format", "json", .. options]);

    /// <returns>A file of readings, and its results but for the last, which only the end of a file closes.</returns>
    private async Task<(string File, string[] Results)> SimulateAsync(string model, string duration, params string[] options)
    {
        var file = workspace.Write(
            "readings.csv",
            (await workspace.RunAsync(["simulate", model, "--start", "2026-01-05T08:00:00Z", "--duration", duration, .. options])).Output
        );
        return (file, (await workspace.RunAsync("run", model, "--input", file, "--format", "json")).Output.TrimEnd().Split('\n')[..^1]);
    }

    private async Task PublishAsync(string file, string[] options)
    {
        var printed = await workspace.RunAsync(["publish", file, "--topic", name, .. options]);
        Assert.True(printed.Status == 0, printed.Error);
    }

    private Dictionary<string, string> Properties() => new(servers.KafkaProperties) { ["bootstrap.servers"] = servers.Kafka };

    private List<ConsumeResult<Ignore, string>> Consume(string topic)
    {
        using var consumer = new ConsumerBuilder<Ignore, string>(
            new ConsumerConfig(Properties())
            {
                GroupId = name,
                EnablePartitionEof = true,
                EnableAutoCommit = false,
            }
        ).SetLogHandler((_, _) => { }).Build();
        consumer.Assign(Enumerable.Range(0, 4).Select(partition => new TopicPartitionOffset(topic, partition, Offset.Beginning)));
        List<ConsumeResult<Ignore, string>> messages = [];
        for (var ended = 0; ended < 4; ended += messages[^1].IsPartitionEOF ? 1 : 0)
            messages.Add(consumer.Consume(TimeSpan.FromSeconds(60)) ?? throw new TimeoutException($"'{topic}' did not end."));
        return messages.FindAll(message => !message.IsPartitionEOF);
    }
}

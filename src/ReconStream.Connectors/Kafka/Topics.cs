using Confluent.Kafka;
using Confluent.Kafka.Admin;

namespace ReconStream.Connectors.Kafka;

/// <summary>The names of the topics and groups of one installation.</summary>
public sealed record Topics(string Readings, string Prefix)
{
    private const int BrokersDefault = -1;
    private const int JournalPartitions = 8;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(20);
    private static readonly TimeSpan OneRequest = TimeSpan.FromSeconds(4);

    public string Journal => $"{Prefix}.journal";

    public string Results => $"{Prefix}.results";

    public string Alarms => $"{Prefix}.alarms";

    public string Rejects => $"{Prefix}.rejects";

    /// <summary>Creates the topics that are missing, and waits until each has leaders.</summary>
    /// <exception cref="ServerException">Kafka cannot be reached, or a topic cannot be created.</exception>
    internal async Task EnsureAsync(KafkaClients clients, IReadOnlyList<string> names, CancellationToken stop)
    {
        using var admin = clients.Admin();
        var (deadline, problem) = (DateTime.UtcNow + Patience, "");
        for (var asked = false; DateTime.UtcNow < deadline; await Task.Delay(200, stop))
        {
            try
            {
                var missing = names.Except(admin.GetMetadata(OneRequest).Topics.Select(topic => topic.Topic)).ToList();
                if (missing.Count > 0 && !clients.IsLegacy && !asked)
                    asked = await CreateAsync(admin, missing);

                // Asking for a topic by name creates it on brokers that allow that.
                var unready = names
                    .Select(name => admin.GetMetadata(name, OneRequest).Topics[0])
                    .Where(topic =>
                        topic.Error.IsError || topic.Partitions.Count == 0 || topic.Partitions.Exists(partition => partition.Leader < 0)
                    )
                    .ToList();
                if (unready is not [var first, ..])
                    return;
                problem =
                    $"The topic '{first.Topic}' is not available at {clients.Hosts}: {first.Error.Reason}. Create it, or let this client do so.";
            }
            catch (KafkaException e)
            {
                problem =
                    $"Kafka cannot be reached at {clients.Hosts}: {e.Error.Reason}. Check --kafka, that the broker is running, and any -X properties that it needs.";
            }
        }

        throw new ServerException(problem);
    }

    private async Task<bool> CreateAsync(IAdminClient admin, List<string> names)
    {
        try
        {
            await admin.CreateTopicsAsync(
                names.Select(name =>
                    name == Journal
                        ? new TopicSpecification
                        {
                            Name = name,
                            NumPartitions = JournalPartitions,
                            Configs = new() { ["retention.ms"] = "-1" },
                        }
                        : new TopicSpecification { Name = name, NumPartitions = BrokersDefault }
                ),
                new CreateTopicsOptions { RequestTimeout = OneRequest }
            );
        }
        catch (KafkaException)
        {
            // Another process was first, or the broker does not let clients create topics. The caller sees which.
        }

        return true;
    }
}

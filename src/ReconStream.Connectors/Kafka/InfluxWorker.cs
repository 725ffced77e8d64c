using Confluent.Kafka;
using ReconStream.Connectors.Influx;

namespace ReconStream.Connectors.Kafka;

/// <summary>Copies the results topic to InfluxDB, in a group of its own, so that an outage there delays only this.</summary>
internal sealed class InfluxWorker(KafkaClients clients, Topics topics, InfluxSettings settings, Log log)
{
    public void Run(CancellationToken stop)
    {
        using var writer = new InfluxWriter(settings, log, attempts: null);
        using var consumer = clients.Consumer($"{topics.Prefix}.influx");
        try
        {
            consumer.Subscribe(topics.Results);
            while (!stop.IsCancellationRequested)
            {
                if (consumer.Poll(clients) is not { IsPartitionEOF: false } message)
                    continue;
                try
                {
                    writer.WriteAsync(message.Message.Value, stop).GetAwaiter().GetResult();
                }
                catch (InvalidDataException e)
                {
                    log(
                        $"Skipped offset {message.Offset.Value} of partition {message.Partition.Value} of '{topics.Results}': {e.Message}."
                    );
                }

                consumer.Done(new TopicPartitionOffset(message.TopicPartition, message.Offset + 1));
            }
        }
        finally
        {
            consumer.Close();
        }
    }
}

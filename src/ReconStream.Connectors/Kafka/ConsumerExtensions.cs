using Confluent.Kafka;

namespace ReconStream.Connectors.Kafka;

internal static class ConsumerExtensions
{
    /// <summary>The next message or end of a partition; null if there is none yet, or after an error that the client will retry.</summary>
    public static ConsumeResult<byte[]?, byte[]?>? Poll(this IConsumer<byte[]?, byte[]?> consumer, KafkaClients clients)
    {
        try
        {
            return consumer.Consume(TimeSpan.FromMilliseconds(20));
        }
        catch (ConsumeException e) when (!e.Error.IsFatal)
        {
            clients.Report(e.Error);
            return null;
        }
    }

    /// <summary>Lets the offset be committed. If the partition has moved meanwhile, its new owner repeats the work.</summary>
    public static void Done(this IConsumer<byte[]?, byte[]?> consumer, TopicPartitionOffset next)
    {
        try
        {
            consumer.StoreOffset(next);
        }
        catch (KafkaException e) when (e.Error.Code is ErrorCode.Local_State or ErrorCode.Local_UnknownPartition) { }
    }

    /// <summary>Asks the broker until it answers.</summary>
    public static T Insist<T>(this KafkaClients clients, Func<TimeSpan, T> ask, CancellationToken stop)
    {
        while (true)
        {
            try
            {
                return ask(TimeSpan.FromSeconds(3));
            }
            catch (KafkaException e)
            {
                clients.Report(e.Error);
                stop.WaitHandle.WaitOne(250);
                stop.ThrowIfCancellationRequested();
            }
        }
    }
}

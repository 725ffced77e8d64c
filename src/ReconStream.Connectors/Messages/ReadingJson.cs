using ReconStream.Modeling.Input;
using ReconStream.Monitoring;

namespace ReconStream.Connectors.Messages;

internal static class ReadingJson
{
    public static byte[] Write(Reading reading) =>
        JsonWriting.Object(json =>
        {
            json.WriteString("tag", reading.Tag);
            json.WriteString("time", Literals.Format(reading.Time));
            json.WriteNumberOrNull("value", reading.Value);
            json.WriteIfAny("quality", reading.Sample.IsBad ? "bad" : null);
        });
}

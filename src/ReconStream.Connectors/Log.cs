using System.Text;
using ReconStream.Connectors.Messages;
using ReconStream.Modeling.Input;

namespace ReconStream.Connectors;

public enum LogFormat
{
    Text,
    Json,
}

/// <summary>Lines for the operator, as sentences or as JSON. It may be called from any thread, and it never shows a secret that it knows.</summary>
public sealed class Log(TextWriter writer)
{
    /// <summary>Masking anything shorter would garble ordinary words, and so show it.</summary>
    private const int ShortestSecret = 4;

    private readonly List<string> secrets = [];

    public LogFormat Format { get; set; }

    /// <param name="name">What happened, as a word for programs.</param>
    public void Info(string name, string message, string? flowsheet = null) => Write("info", name, message, flowsheet);

    public void Warn(string name, string message, string? flowsheet = null) => Write("warning", name, message, flowsheet);

    public void Error(string name, string message, string? flowsheet = null) => Write("error", name, message, flowsheet);

    public void Hide(string? secret)
    {
        lock (secrets)
        {
            if (secret?.Length >= ShortestSecret)
                secrets.Add(secret);
        }
    }

    private void Write(string level, string name, string message, string? flowsheet)
    {
        lock (secrets)
        {
            message = secrets.OrderByDescending(secret => secret.Length).Aggregate(message, (text, secret) => text.Replace(secret, "***"));
            writer.WriteLine(
                Format == LogFormat.Text
                    ? message
                    : Encoding.UTF8.GetString(
                        JsonWriting.Object(json =>
                        {
                            json.WriteString("time", Literals.Format(DateTime.UtcNow));
                            json.WriteString("level", level);
                            json.WriteString("event", name);
                            json.WriteIfAny("flowsheet", flowsheet);
                            json.WriteString("message", message);
                        })
                    )
            );
        }
    }
}

/// <summary>A server could not be reached or refused to work. The message says what to do.</summary>
public sealed class ServerException(string message) : Exception(message);

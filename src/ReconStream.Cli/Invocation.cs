using System.CommandLine;
using System.Text.RegularExpressions;
using ReconStream.Connectors;
using ReconStream.Connectors.Files;
using ReconStream.Connectors.Influx;
using ReconStream.Connectors.Kafka;
using ReconStream.Modeling;
using ReconStream.Modeling.Input;

namespace ReconStream.Cli;

/// <summary>One run of a command: its arguments, and the things that its settings describe.</summary>
internal sealed partial record Invocation(ParseResult Parsed, SettingSources Options, Terminal Terminal, CancellationToken Stop)
{
    public Format Format => Options.Choice<Format>(Settings.Format) ?? Format.Table;

    public Overrides Overrides =>
        new(
            Options.Choice<Method>(Settings.Method),
            Options.Choice<Detection>(Settings.Detect),
            Options.Flag(Settings.Leaks),
            Options.Number(Settings.Alpha, ReconcileSettings.IsValidAlpha, "a probability between 0 and 1")
        );

    public int Seed => (int)(Options.Number(Settings.Seed, n => double.IsInteger(n) && Math.Abs(n) < int.MaxValue, "a whole number") ?? 1);

    public void Log(string message) => Terminal.Error.WriteLine(message);

    public Times Times() => new(Options.Text(Settings.TimeZone));

    /// <summary>Reads every model before reporting the mistakes of all.</summary>
    public List<Flowsheet> Models(params IEnumerable<string> paths)
    {
        var (overrides, flowsheets, findings) = (Overrides, new List<Flowsheet>(), new List<Finding>());
        foreach (var path in paths)
        {
            try
            {
                var flowsheet = ModelFile.Parse(TextFile.Read(path), path, overrides);
                if (flowsheets.Exists(other => other.Name == flowsheet.Name))
                {
                    findings.Add(
                        new Finding(
                            path,
                            0,
                            $"another model is also named {Spelling.Quote(flowsheet.Name)}",
                            "Give each its own 'flowsheet'."
                        )
                    );
                }

                flowsheets.Add(flowsheet);
            }
            catch (InputException e)
            {
                findings.AddRange(e.Findings);
            }
        }

        foreach (var warning in flowsheets.SelectMany(flowsheet => flowsheet.Warnings))
            Log($"warning: {warning}");
        return findings.Count == 0 ? flowsheets : throw new InputException(findings);
    }

    /// <param name="flowsheets">Those whose tags are wanted; null for every tag.</param>
    public ReadingFile Readings(string path, IEnumerable<Flowsheet>? flowsheets, bool needsTimes)
    {
        var file = new ReadingFile(
            path,
            Times(),
            flowsheets?.SelectMany(flowsheet => flowsheet.Sensors).Select(sensor => sensor.Tag).ToHashSet()
        );
        if (needsTimes && file.IsSnapshot)
            throw new InputException(path, 1, "the file has no time column", "Add one named 'time', or use 'reconcile' for a snapshot.");
        foreach (var note in file.Notes())
            Log(note);
        return file;
    }

    public KafkaService? Kafka()
    {
        if (Options.Text(Settings.Kafka) is not { } hosts)
            return null;
        Dictionary<string, string> properties = [];
        foreach (var given in Options.All(Settings.Property))
        {
            // The text may be a secret, so the message does not repeat it.
            if (given.Text.Split('=', 2) is not [not "" and var key, var value])
                throw new InputException(given.Source, given.Line, "a client property has no '='", "Write it as key=value.");
            properties[key.Trim()] = value.Trim();
        }

        string Name(Setting setting, string fallback) =>
            Options.One(setting) is not { } given ? fallback
            : TopicName().IsMatch(given.Text) ? given.Text
            : throw given.Refuse("a name that Kafka allows", "Use letters, digits, '.', '_' and '-'.");
        return new KafkaService(
            new KafkaClients(hosts, properties, Log),
            new Topics(Name(Settings.Topic, "historian.readings"), Name(Settings.Prefix, "reconstream")),
            Log
        );
    }

    public InfluxSettings? Influx()
    {
        if (Options.One(Settings.Influx) is not { } given)
            return null;
        if (
            !Uri.TryCreate(given.Text, UriKind.Absolute, out var url)
            || url.Scheme is not ("http" or "https")
            || url.UserInfo.Length + url.Query.Length > 0
        )
        {
            throw new InputException(
                given.Source,
                given.Line,
                "this is not a plain http or https address",
                "Write it like http://127.0.0.1:8086, and put credentials in RECONSTREAM_INFLUX_TOKEN."
            );
        }

        string? Filled(Setting setting) => Options.Text(setting)?.Trim() is { Length: > 0 } text ? text : null;
        return new InfluxSettings(
            url,
            Options.Choice<InfluxApi>(Settings.InfluxApi) ?? InfluxApi.V2,
            Filled(Settings.InfluxBucket) ?? "reconstream",
            Filled(Settings.InfluxOrg) ?? "reconstream",
            Filled(Settings.InfluxToken)
        );
    }

    [GeneratedRegex("^[A-Za-z0-9._-]{1,200}$")]
    private static partial Regex TopicName();
}

using System.Globalization;
using System.Text.RegularExpressions;
using NodaTime;
using ReconStream.Modeling.Input;

namespace ReconStream.Connectors;

/// <summary>Reads times written year first, as in ISO 8601.</summary>
public sealed partial class Times
{
    private readonly DateTimeZone zone;

    /// <param name="zoneName">The IANA zone of times that carry no offset; null for UTC.</param>
    /// <exception cref="InputException">There is no such zone.</exception>
    public Times(string? zoneName)
    {
        zone = zoneName is null
            ? DateTimeZone.Utc
            : DateTimeZoneProviders.Tzdb.GetZoneOrNull(zoneName)
                ?? throw new InputException(
                    "--timezone",
                    0,
                    $"there is no time zone {Spelling.Quote(zoneName)}",
                    Spelling.DidYouMean(zoneName, DateTimeZoneProviders.Tzdb.Ids, "Use a name such as Europe/Berlin or America/Chicago.")
                );
        HasZone = zoneName is not null;
    }

    /// <summary>Whether a time without an offset has been taken as UTC for want of a zone.</summary>
    public bool HasAssumedUtc { get; private set; }

    private bool HasZone { get; }

    /// <returns>The time in UTC, or null and what is wrong.</returns>
    public DateTime? Parse(string text, out (string Cause, string Remedy) problem)
    {
        problem = default;
        var match = YearFirst().Match(text);
        int Part(int group) => match.Groups[group].Success ? int.Parse(match.Groups[group].ValueSpan, CultureInfo.InvariantCulture) : 0;
        if (
            !match.Success
            || Part(1) is < 1900 or > 2200
            || Part(2) is < 1 or > 12
            || Part(3) < 1
            || Part(3) > DateTime.DaysInMonth(Part(1), Part(2))
            || Part(4) > 23
            || Part(5) > 59
            || Part(6) > 59
            || Part(9) > 18
            || Part(10) > 59
        )
        {
            problem = (
                $"{Spelling.Quote(text)} is not a time",
                "Write times year first, like 2026-01-05T08:00:00Z or 2026-01-05 08:00:00."
            );
            return null;
        }

        var fraction = long.Parse(match.Groups[7].Value.PadRight(7, '0').AsSpan(0, 7), CultureInfo.InvariantCulture);
        var written = new DateTime(Part(1), Part(2), Part(3), Part(4), Part(5), Part(6), DateTimeKind.Utc).AddTicks(fraction);
        if (match.Groups[8].Success)
            return written.AddMinutes((match.Groups[8].ValueSpan[0] == '-' ? 1 : -1) * ((60 * Part(9)) + Part(10)));
        HasAssumedUtc |= !HasZone;
        var mapping = zone.MapLocal(LocalDateTime.FromDateTime(written));
        if (mapping.Count == 1)
            return mapping.Single().ToDateTimeUtc();
        problem = (
            $"{Spelling.Quote(text)} {(mapping.Count == 0 ? "does not exist" : "occurs twice")} in {zone.Id}, where the clocks changed",
            "Export the times in UTC, or with their offsets."
        );
        return null;
    }

    [GeneratedRegex(
        """
            ^([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})
            (?:(?:T|\s+)([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:[.,]([0-9]+))?)?
            \s*(Z|UTC|[-+]([0-9]{2})(?::?([0-9]{2}))?)?)?$
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.IgnoreCase
    )]
    private static partial Regex YearFirst();
}

using Quickenshtein;

namespace ReconStream.Modeling.Input;

/// <summary>Words for messages about what a user typed.</summary>
public static class Spelling
{
    /// <summary>"Did you mean 'x'?" if a known name is close to the typed one, and otherwise the fallback.</summary>
    public static string DidYouMean(string typed, IEnumerable<string> known, string fallback) =>
        Nearest(typed, known) is { } nearest ? $"Did you mean {Quote(nearest)}?" : fallback;

    /// <summary>The user's text in quotes, shortened and made safe for a terminal.</summary>
    public static string Quote(string text) => $"'{Printable(text.Length > 80 ? text[..77] + "..." : text)}'";

    public static string Printable(string text) =>
        text.Any(char.IsControl) ? string.Concat(text.Select(c => char.IsControl(c) ? '?' : c)) : text;

    /// <summary>"a, b and c", with a count in place of whatever follows the first <paramref name="most"/>.</summary>
    public static string List(IReadOnlyCollection<string> items, int most = 8) =>
        items.Count switch
        {
            <= 1 => items.FirstOrDefault() ?? "",
            _ when items.Count > most => $"{string.Join(", ", items.Take(most))} and {items.Count - most} more",
            _ => $"{string.Join(", ", items.SkipLast(1))} and {items.Last()}",
        };

    public static string? Nearest(string typed, IEnumerable<string> known)
    {
        var lower = typed.ToLowerInvariant();
        var limit = typed.Length <= 3 ? 1 : Math.Clamp(typed.Length / 3, 2, 4);
        string? nearest = null;
        foreach (var name in known)
        {
            if (name == typed || Math.Abs(name.Length - typed.Length) > limit)
                continue;
            var distance = Levenshtein.GetDistance(lower, name.ToLowerInvariant());
            if (distance <= limit && distance < Math.Max(typed.Length, name.Length))
                (nearest, limit) = (name, distance - 1);
        }

        return nearest;
    }
}

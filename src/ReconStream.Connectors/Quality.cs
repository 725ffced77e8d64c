namespace ReconStream.Connectors;

/// <summary>Reads a reading's quality.</summary>
internal static class Quality
{
    public const string Remedy = "Give the quality as good or bad; a code such as 0 means good in some systems and bad in others.";

    /// <returns>Null for a code whose meaning depends on the historian. Any word that does not say good is bad.</returns>
    public static bool? IsGood(string text) =>
        text switch
        {
            "" or "192" => true,
            _ when char.IsAsciiDigit(text[0]) || text[0] == '-' => null,
            _ => text.StartsWith("good", StringComparison.OrdinalIgnoreCase) || text.ToLowerInvariant() is "ok" or "true",
        };
}

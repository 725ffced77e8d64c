using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace ReconStream.Modeling.Input;

/// <summary>
/// How an enumeration's members are spelt in files, options and results: in snake case, unless
/// <see cref="JsonStringEnumMemberNameAttribute"/> says otherwise.
/// </summary>
public static class Keyword
{
    public static string Of<T>(T value)
        where T : struct, Enum => Table<T>.Words[Array.IndexOf(Table<T>.Values, value)];

    public static IReadOnlyList<string> All<T>()
        where T : struct, Enum => Table<T>.Words;

    public static T? Parse<T>(string word)
        where T : struct, Enum =>
        Array.IndexOf(Table<T>.Words, word.ToLowerInvariant()) is >= 0 and var index ? Table<T>.Values[index] : null;

    private static class Table<T>
        where T : struct, Enum
    {
        public static readonly T[] Values = Enum.GetValues<T>();

        public static readonly string[] Words =
        [
            .. Enum.GetNames<T>()
                .Select(name =>
                    typeof(T).GetField(name)!.GetCustomAttribute<JsonStringEnumMemberNameAttribute>()?.Name
                    ?? JsonNamingPolicy.SnakeCaseLower.ConvertName(name)
                ),
        ];
    }
}

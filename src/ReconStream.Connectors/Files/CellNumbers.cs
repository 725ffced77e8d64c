using System.Text.RegularExpressions;
using ReconStream.Modeling.Input;

namespace ReconStream.Connectors.Files;

/// <summary>Reads the values of one file, and makes sure that they all use one decimal mark.</summary>
internal sealed partial class CellNumbers(Findings findings)
{
    private const string PlainRemedy = "Save the values as plain numbers, with no units or thousands separators.";

    private (int Line, string Text)? point;
    private (int Line, string Text)? comma;
    private bool commaIsCertain;

    /// <returns>NaN for text such as "I/O Timeout", which is a historian's way to say that a reading is bad.</returns>
    public double Read(string text, int line)
    {
        if (Literals.TryNumber(text, out var value))
        {
            point ??= text.Contains('.') ? (line, text) : null;
            return value;
        }

        var plain = text.Replace('−', '-').Replace(',', '.');
        if (Literals.TryNumber(plain, out value))
        {
            comma ??= text.Contains(',') ? (line, text) : null;
            commaIsCertain |= text.Contains(',') && !Thousands().IsMatch(text);
            return value;
        }

        if (StartsLikeNumber().IsMatch(text))
            findings.Add(line, $"the value {Spelling.Quote(text)} is not a plain number", PlainRemedy);
        return double.NaN;
    }

    /// <summary>Call after the last value.</summary>
    public void CheckDecimalMark()
    {
        if (comma is not var (line, text))
            return;
        if (point is { } other)
        {
            findings.Add(
                line,
                $"{Spelling.Quote(text)} has a comma, but {Spelling.Quote(other.Text)} on line {other.Line} has a point",
                PlainRemedy
            );
        }
        else if (!commaIsCertain)
        {
            findings.Add(
                line,
                $"the comma in {Spelling.Quote(text)} could be a decimal mark or a thousands separator",
                "Save the values with a decimal point and no separators."
            );
        }
    }

    [GeneratedRegex("^[-+−]?[1-9][0-9]{0,2},[0-9]{3}$")]
    private static partial Regex Thousands();

    [GeneratedRegex(@"^[-+−'=""($€£\s]*[.,]?\d")]
    private static partial Regex StartsLikeNumber();
}

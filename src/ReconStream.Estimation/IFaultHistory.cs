namespace ReconStream.Estimation;

/// <summary>What earlier cycles say of which explanation to believe.</summary>
public interface IFaultHistory
{
    /// <summary>The sets of faults that have lasted, with their sizes. There are several if the data have not settled which it is.</summary>
    IReadOnlyList<IReadOnlyList<GrossError>> Hypotheses { get; }

    /// <summary>How unlikely an explanation is beforehand, on the scale of the sum of squares.</summary>
    /// <param name="penalty">What a fault that comes, goes or changes must explain.</param>
    double Cost(IReadOnlyList<GrossError> explanation, double penalty);
}

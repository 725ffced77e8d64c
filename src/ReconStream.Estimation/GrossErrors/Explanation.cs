using MathNet.Numerics.LinearAlgebra;

namespace ReconStream.Estimation.GrossErrors;

/// <summary>An independent set of faults, fitted to the data together (Bagajewicz, equation 10).</summary>
internal sealed class Explanation
{
    /// <param name="span">A projection whose members span the same space as <paramref name="faults"/>.</param>
    public Explanation(Projection span, int[] faults)
    {
        (Faults, Gain) = (faults, span.Gain);
        if (faults.Length == 0)
            return;
        var inverse = CreateMatrix.DenseOfColumnArrays(faults.Select(span.Coordinates)).Inverse();
        Sizes = (inverse * CreateVector.DenseOfArray(span.DataCoordinates())).ToArray();
        Sigmas = inverse.RowNorms(2).ToArray();
        ErrorModes = inverse.ToColumnArrays();
    }

    /// <summary>In ascending order.</summary>
    public int[] Faults { get; }

    /// <summary>Each in units of its fault's <see cref="Fault.Sigma"/>, as are the two below.</summary>
    public double[] Sizes { get; } = [];

    public double[] Sigmas { get; } = [];

    /// <summary>Independent one-sigma errors of the sizes: a square root of their covariance.</summary>
    public double[][] ErrorModes { get; } = [];

    /// <summary>How much of the sum of squares it explains.</summary>
    public double Gain { get; }

    /// <summary>How much gain would be lost without the member at this place.</summary>
    public double Statistic(int member) => Math.Pow(Sizes[member] / Sigmas[member], 2);

    public IEnumerable<GrossError> GrossErrors(FaultSpace space) =>
        from k in Enumerable.Range(0, Faults.Length)
        let fault = space.Faults[Faults[k]]
        select new GrossError(space.NameOf(fault), Sizes[k] * fault.Sigma, Sigmas[k] * fault.Sigma);
}

using ReconStream.Estimation;
using ReconStream.Modeling.Input;

namespace ReconStream.Monitoring;

public enum AlarmEvent
{
    Raised,
    Updated,
    Cleared,
}

/// <summary>A change in an alarm.</summary>
/// <param name="Id">The same for every event of one alarm, and on every run over the same journal.</param>
/// <param name="Error">The fault as last seen.</param>
/// <param name="Since">The first cycle in which it was seen.</param>
public sealed record Alarm(string Id, AlarmEvent Event, GrossError Error, DateTime Since, string? Asset, string Message)
{
    /// <summary>The fault's kind, or "infeasible" where the finding is that bounds cannot be met.</summary>
    public string Kind => Error.Sigma is null ? "infeasible" : Keyword.Of(Error.Fault.Kind);
}

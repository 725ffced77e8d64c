using MathNet.Numerics.Distributions;

namespace ReconStream.Estimation.GrossErrors;

/// <summary>
/// Finds the set of faults that maximises the sum of squares explained, less a fixed penalty for each fault. From the greedy
/// answer it takes out a few neighbouring faults at a time and tries every replacement from their neighbourhood.
/// </summary>
internal sealed class BestSet
{
    /// <summary>The share of alpha spent on the global test, which catches faults that mask one another.</summary>
    public const double GlobalShare = 0.1;

    /// <summary>A set is a near tie within this penalised sum of squares of the best: a likelihood ratio of 20.</summary>
    private const double NearTie = 6;

    /// <summary>Each member of a near tie must come this close to earning its penalty.</summary>
    private const double MemberSlack = 2;

    /// <summary>A fault this large is beyond doubt, and trading it for others would only compare rounding errors.</summary>
    private const double Overwhelming = 1e9;

    private const int MostReleased = 3;
    private const int LargestReplacement = 4;
    private const int Neighbourhood = 40;
    private const int PoolPerFault = 10;
    private const int MostPasses = 6;

    private readonly FaultSpace space;
    private readonly double penalty;
    private readonly Dictionary<int, int[]> neighbours = [];
    private readonly Dictionary<int[], double> nearTies = new(FaultSets.Comparer);

    public BestSet(FaultSpace space, double penalty, double alpha)
    {
        (this.space, this.penalty) = (space, penalty);
        var dof = space.Problem.Rank.DegreesOfFreedom;
        if (!space.Scores.Any(z => z * z > penalty) && (dof == 0 || ChiSquared.CDF(dof, space.Problem.Statistic) <= 1 - (alpha * GlobalShare)))
            return;
        for (var (pass, improved) = (0, true); improved && pass < MostPasses; pass++)
        {
            var extended = Mcglr.Extend(Projection.Of(space, Best), penalty);
            Best = FaultSets.Of(extended.Members.Select(fault => space.Representatives[fault]));
            improved = ImproveEverywhere(extended.Strongest());
        }
    }

    public int[] Best { get; private set; } = [];

    /// <summary>Other sets that explain the data almost as well, the best first. Some may be equivalent to one another.</summary>
    public IEnumerable<int[]> NearTies => Best.Length == 0 ? [] : nearTies.OrderBy(tie => tie.Value).Select(tie => tie.Key);

    /// <param name="nextStrongest">A fault that fell short alone, and might not together with another.</param>
    private bool ImproveEverywhere(int nextStrongest)
    {
        nearTies.Clear();
        var fit = Explanation.Of(space, Best);
        var settled = fit.Faults.Where((_, k) => fit.Statistic(k) > Overwhelming).ToHashSet();
        var (tried, improved) = (new HashSet<int[]>(FaultSets.Comparer), false);
        foreach (var centre in Best.Except(settled).Append(nextStrongest).Where(fault => fault >= 0).ToList())
        {
            var cosines = space.Correlations(centre);
            var released = FaultSets.Of(Best.Except(settled).Where(fault => Neighbours(centre).Intersect(Neighbours(fault)).Any())
                .OrderByDescending(fault => Math.Abs(cosines[fault])).Take(MostReleased));
            var around = FaultSets.Of(released.Union([space.Representatives[centre]]));
            if (tried.Add(around))
                improved |= Improve(released, around);
        }

        return improved;
    }

    /// <summary>The distinct faults most like this one, itself included.</summary>
    private int[] Neighbours(int fault)
    {
        if (neighbours.TryGetValue(fault, out var known))
            return known;
        var cosines = space.Correlations(fault);
        return neighbours[fault] =
        [
            .. Enumerable.Range(0, cosines.Length).Where(f => Math.Abs(cosines[f]) > 1e-3 && space.Representatives[f] == f)
                .OrderByDescending(f => Math.Abs(cosines[f])).Take(Neighbourhood),
        ];
    }

    private bool Improve(int[] released, int[] around)
    {
        int[] kept = [.. Best.Except(released)];
        var given = Projection.Of(space, kept);
        var promising = around.SelectMany(Neighbours).Distinct().OrderByDescending(given.Statistic).Take(PoolPerFault);
        int[] pool = [.. released.Union(around.SelectMany(fault => Neighbours(fault).Take(PoolPerFault))).Union(promising).Where(fault => !given.Spans(fault))];
        var local = given.Restrict(pool);
        var incumbent = Cost(local, released.Select(fault => Array.IndexOf(pool, fault)).Where(k => k >= 0));
        List<(int[] Set, double Cost)> contenders = [([], 0)];
        var least = Math.Min(incumbent, 0);
        Enumerate(local, 0, Math.Min(released.Length + 2, LargestReplacement), contenders, ref least);
        int[] Whole(int[] set) => FaultSets.Of(kept.Concat(set.Select(k => pool[k])));
        if (least < incumbent - 1e-6 - (1e-9 * Math.Abs(incumbent)))
        {
            Best = Whole(contenders.MinBy(contender => contender.Cost).Set);
            nearTies.Clear();
            return true;
        }

        foreach (var (set, cost) in contenders.Where(contender => contender.Cost <= incumbent + NearTie))
        {
            if (set.All(member => Cost(local, set.Except([member])) - cost >= -MemberSlack))
                nearTies[Whole(set)] = cost - incumbent;
        }

        return false;
    }

    private double Cost(Projection local, IEnumerable<int> set)
    {
        foreach (var member in set)
            local.Add(member);
        var cost = (penalty * local.Members.Count) - local.Gain;
        while (local.Members.Count > 0)
            local.RemoveLast();
        return cost;
    }

    private void Enumerate(Projection local, int from, int room, List<(int[] Set, double Cost)> contenders, ref double least)
    {
        var before = (penalty * (local.Members.Count + 1)) - local.Gain;
        for (var next = from; next < local.Candidates; next++)
        {
            if (local.Spans(next))
                continue;
            var statistic = local.Statistic(next);
            if (before - statistic <= least + NearTie && statistic >= penalty - MemberSlack)
            {
                contenders.Add(([.. local.Members, next], before - statistic));
                least = Math.Min(least, before - statistic);
            }

            if (room > 1 && local.Add(next))
            {
                Enumerate(local, next + 1, room - 1, contenders, ref least);
                local.RemoveLast();
            }
        }
    }
}

using ReconStream.Benchmarks;
using ReconStream.Benchmarks.Speed;

Dictionary<string, (Action<TextWriter, int> Report, int Trials)> studies = new()
{
    ["bagajewicz"] = (BagajewiczStudy.Report, 10_000),
    ["plants"] = (PlantStudy.Report, 400),
    ["alpha"] = (AlphaStudy.Report, 2_000),
    ["linear"] = (SolverSpeed.Linear, 15),
    ["components"] = (SolverSpeed.Components, 30),
    ["files"] = (FileSpeed.Report, 3),
    ["memory"] = (FileSpeed.Memory, 24),
    ["kafka"] = (ServiceSpeed.Throughput, 3),
    ["latency"] = (ServiceSpeed.Latency, 200),
    ["ragot"] = (RagotStudy.Report, 500),
    ["joe"] = (JoeStudy.Report, 100),
    ["estimate-cost"] = (JoeStudy.ReportCost, 3),
    ["alarms"] = (AlarmStudy.Report, 6),
    ["laylabadi"] = (LaylabadiStudy.Report, 200),
    ["laylabadi-plot"] = (LaylabadiStudy.Plot, 1),
    ["bounded-cost"] = (BoundedCost.Report, 9),
};

var trials = 0;
if (
    args.Length is not (1 or 2)
    || !studies.TryGetValue(args[0], out var study)
    || (args.Length == 2 && !(int.TryParse(args[1], out trials) && trials > 0))
)
{
    Console.Error.WriteLine($"Usage: ReconStream.Benchmarks {string.Join('|', studies.Keys)} [TRIALS]");
    return 2;
}

study.Report(Console.Out, trials > 0 ? trials : study.Trials);
return 0;

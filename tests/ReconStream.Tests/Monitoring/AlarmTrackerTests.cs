using ReconStream.Modeling;
using ReconStream.Monitoring;

namespace ReconStream.Tests.Monitoring;

public class AlarmTrackerTests
{
    [Fact]
    public void A_lasting_fault_is_raised_after_a_window_and_cleared_a_window_after_it_ends()
    {
        var alarms = Run(Model(Line), 100, minute => [100, minute is >= 5 and < 60 ? 110 : 100, 100]);
        Assert.Equal([(15, AlarmEvent.Raised), (70, AlarmEvent.Cleared)], alarms.Select(x => (x.Minute, x.Alarm.Event)));
        Assert.Single(alarms.DistinctBy(x => x.Alarm.Id));
        Assert.Equal("FB has read 10.0 (sigma 1.2) too high since 2026-01-05T08:05:00Z.", alarms[0].Alarm.Message);
    }

    [Fact]
    public void A_fault_shorter_than_a_window_raises_nothing() =>
        Assert.Empty(Run(Model(Line), 60, minute => [100, minute % 20 < 10 ? 110 : 100, 100]));

    [Fact]
    public void A_fault_that_flickers_or_goes_out_of_sight_stays_one_alarm() => Assert.Single(Run(Model(Line), 200, minute => minute switch
                {
                    > 20 and < 60 when minute % 4 == 0 => [100, 100, 100],
                    > 80 and < 140 => [100, null, 100],
                    _ => [100, 110, 100],
                }));

    [Fact]
    public void A_change_in_which_equivalent_is_reported_raises_no_second_alarm()
    {
        var flowsheet = Model("variables: { x: {} }\nsensors: { A: { measures: x, sigma: 1 }, B: { measures: x, sigma: 1, asset: EQ-7 } }");
        double?[] Readings(int minute) => minute < 30 ? [100, 110] : [-110, -100];
        Assert.NotEqual(flowsheet.Reconcile(Readings(0)).GrossErrors[0].Fault, flowsheet.Reconcile(Readings(30)).GrossErrors[0].Fault);
        var alarm = Assert.Single(Run(flowsheet, 100, Readings)).Alarm;
        Assert.EndsWith("It could instead involve a bias in A. Inspect EQ-7.", alarm.Message);
    }

    [Fact]
    public void A_fault_that_hovers_at_the_threshold_stays_one_alarm()
    {
        // The bias has a sigma of 1.22, and is named from about 3.
        Assert.Single(Run(Model(Line), 200, minute => [100, minute / 30 % 2 == 0 ? 103.5 : 102.7, 100]));
    }

    [Fact]
    public void A_fault_that_grows_updates_its_alarm()
    {
        var alarms = Run(Model(Line), 60, minute => [100, minute < 30 ? 110 : 130, 100]);
        Assert.Equal(
            [(AlarmEvent.Raised, 10), (AlarmEvent.Updated, 30)],
            alarms.Select(x => (x.Alarm.Event, (int)Math.Round(x.Alarm.Error.Size)))
        );
    }

    private static List<(int Minute, Alarm Alarm)> Run(Flowsheet flowsheet, int minutes, Func<int, double?[]> readings)
    {
        var tracker = new AlarmTracker();
        return
        [
            .. Enumerable
                .Range(0, minutes)
                .SelectMany(m =>
                    tracker
                        .Advance(flowsheet, Morning.AddMinutes(m), new CycleAnswer(flowsheet.Reconcile(readings(m)), []))
                        .Select(alarm => (m, alarm))
                ),
        ];
    }
}

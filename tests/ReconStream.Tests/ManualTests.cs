using System.Text.RegularExpressions;

namespace ReconStream.Tests;

/// <summary>What the manual shows must work.</summary>
public class ManualTests
{
    public static TheoryData<string> Examples =>
        [.. Directory.GetFiles(Workspace.InRepository("examples")).Select(path => Path.GetFileName(path))];

    [Fact]
    public async Task The_model_on_the_model_page_is_valid()
    {
        using var workspace = new Workspace();
        var printed = await workspace.RunAsync("check", workspace.Write("model.yaml", Blocks("docs/model.md", "yaml").Single()));
        Assert.Equal((0, ""), (printed.Status, printed.Error));
    }

    [Theory]
    [InlineData("README.md")]
    [InlineData("docs/parameters.md")]
    public async Task The_commands_that_need_no_server_run(string page)
    {
        using var workspace = new Workspace();
        var lines = Blocks(page, "sh").SelectMany(block => block.Split('\n'));
        var commands = lines.Where(line => line.StartsWith("reconstream ", StringComparison.Ordinal) && !line.Contains("--kafka")).ToList();
        Assert.NotEmpty(commands);
        foreach (var parts in commands.Select(line => line.Split('#', '|')[0].Split('>', StringSplitOptions.TrimEntries)))
        {
            string Locate(string word) =>
                word.EndsWith(".csv", StringComparison.Ordinal) ? workspace.PathOf(word)
                : word.Contains('/') ? Workspace.InRepository(word)
                : word;
            var printed = await workspace.RunAsync([.. parts[0].Split(' ').Skip(1).Select(Locate)]);
            Assert.True(printed is { Status: 0, Output.Length: > 0 }, printed.Error);
            if (parts is [_, var file])
                workspace.Write(file, printed.Output);
        }
    }

    [Theory]
    [MemberData(nameof(Examples))]
    public async Task A_healthy_example_raises_no_alarm(string name)
    {
        using var workspace = new Workspace();
        var model = Workspace.InRepository($"examples/{name}");
        string[] pace =
            name == "cstr.yaml" ? ["--duration", "5m", "--moves", "90s", "--interval", "2s"] : ["--duration", "4h", "--moves", "45m"];
        var data = await workspace.RunAsync(["simulate", model, "--spikes", "0.005", .. pace]);
        var results = (
            await workspace.RunAsync("run", model, "--input", workspace.Write("data.csv", data.Output), "--format", "json")
        ).Results();
        Assert.All(results, result => Assert.Equal("ok", result["status"].Text()));
        Assert.Empty(results.SelectMany(result => result["alarms"].Items()));
    }

    private static IEnumerable<string> Blocks(string page, string language) =>
        Regex
            .Matches(File.ReadAllText(Workspace.InRepository(page)), $"```{language}\n(.*?)```", RegexOptions.Singleline)
            .Select(match => match.Groups[1].Value);
}

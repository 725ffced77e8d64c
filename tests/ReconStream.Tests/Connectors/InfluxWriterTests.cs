using System.Net;
using ReconStream.Connectors;
using ReconStream.Connectors.Influx;
using ReconStream.Tests.Servers;

namespace ReconStream.Tests.Connectors;

/// <summary>The write APIs' requests and failures, against a stand-in that answers as told.</summary>
public sealed class InfluxWriterTests : IDisposable
{
    private readonly HttpListener listener = new();
    private readonly Uri url = new($"http://127.0.0.1:{ChildProcess.FreePort()}/");
    private readonly List<(string Target, string? Authorization, int Lines)> requests = [];
    private readonly List<string> log = [];

    [Theory]
    [InlineData(InfluxApi.V2, "/api/v2/write?org=works&bucket=a%26b&precision=ms", "Token user:secret")]
    [InlineData(InfluxApi.V1, "/write?db=a%26b&precision=ms", "Basic dXNlcjpzZWNyZXQ=")]
    public async Task Each_API_gets_its_request(InfluxApi api, string target, string authorization)
    {
        await WriteAsync(api, 204);
        Assert.Equal((target, authorization, 6), Assert.Single(requests));
    }

    [Fact]
    public async Task An_outage_is_retried_and_a_request_too_large_is_split()
    {
        await WriteAsync(InfluxApi.V2, 503, 413, 204, 204);
        Assert.Equal([6, 6, 3, 3], requests.Select(request => request.Lines));
    }

    [Fact]
    public async Task Points_that_will_never_be_accepted_are_reported_and_not_retried()
    {
        await WriteAsync(InfluxApi.V2, 422);
        Assert.Contains("will not accept", Assert.Single(log));
    }

    [Theory]
    [InlineData(401, "RECONSTREAM_INFLUX_TOKEN")]
    [InlineData(404, "--influx-api v1")]
    public async Task A_wrong_setting_names_its_remedy_and_no_secret(int status, string remedy)
    {
        var failure = await Assert.ThrowsAsync<ServerException>(() => WriteAsync(InfluxApi.V2, status, status));
        Assert.Contains(remedy, failure.Message);
        Assert.DoesNotContain("secret", failure.Message + string.Concat(log));
    }

    public void Dispose() => listener.Close();

    private async Task WriteAsync(InfluxApi api, params int[] answers)
    {
        listener.Prefixes.Add(url.AbsoluteUri);
        listener.Start();
        _ = Task.Run(async () =>
        {
            foreach (var status in answers)
            {
                var context = await listener.GetContextAsync();
                using var body = new StreamReader(context.Request.InputStream);
                requests.Add(
                    (
                        context.Request.RawUrl!,
                        context.Request.Headers["Authorization"],
                        (await body.ReadToEndAsync()).Trim().Split('\n').Length
                    )
                );
                context.Response.StatusCode = status;
                context.Response.Close();
            }
        });
        using var writer = new InfluxWriter(new InfluxSettings(url, api, "a&b", "works", "user:secret"), log.Add, attempts: 2);
        await writer.WriteAsync(
            await File.ReadAllBytesAsync(Workspace.InRepository("tests/fixtures/result-v1.json")),
            CancellationToken.None
        );
    }
}

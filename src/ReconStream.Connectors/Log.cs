namespace ReconStream.Connectors;

/// <summary>Takes one line for the operator. It may be called from any thread.</summary>
public delegate void Log(string message);

/// <summary>A server could not be reached or refused to work. The message says what to do.</summary>
public sealed class ServerException(string message) : Exception(message);

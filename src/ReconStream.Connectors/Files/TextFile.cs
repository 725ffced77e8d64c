using System.Text;
using System.Text.Unicode;
using ReconStream.Modeling.Input;

namespace ReconStream.Connectors.Files;

/// <summary>The one place where users' files are opened and decoded.</summary>
public static class TextFile
{
    private const int Peek = 1 << 16;

    static TextFile() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <exception cref="InputException">The file cannot be read as text.</exception>
    public static string Read(string path)
    {
        using var reader = Open(path);
        return reader.ReadToEnd();
    }

    /// <summary>Follows a byte-order mark. Without one it takes UTF-16 or UTF-8 if the start is that, and otherwise Windows-1252.</summary>
    /// <exception cref="InputException">The file cannot be read as text.</exception>
    public static StreamReader Open(string path)
    {
        var stream = Guard(path, "read", () => Seekable(File.OpenRead(path)));
        var start = new byte[Peek];
        start = start[..stream.ReadAtLeast(start, Peek, throwOnEndOfStream: false)];
        stream.Position = 0;
        if (start is [0x50, 0x4B, 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..] or [0x1F, 0x8B, ..])
        {
            stream.Dispose();
            throw new InputException(path, 0, "this is a workbook or an archive, not text", "Unpack it, or save it as CSV.");
        }

        var encoding =
            start is [not 0, 0, not 0, 0, ..] ? Encoding.Unicode
            : start is [0, not 0, 0, not 0, ..] ? Encoding.BigEndianUnicode
            : Utf8.ToUtf16(start, new char[Peek], out _, out _, replaceInvalidSequences: false, isFinalBlock: start.Length < Peek)
            == System.Buffers.OperationStatus.InvalidData
                ? Encoding.GetEncoding(1252)
            : Encoding.UTF8;
        return new StreamReader(stream, encoding, detectEncodingFromByteOrderMarks: true, Peek);
    }

    /// <exception cref="InputException">The file cannot be written.</exception>
    public static StreamWriter Create(string path) => Guard(path, "written", () => new StreamWriter(path) { NewLine = "\n" });

    /// <exception cref="InputException">It is not there, and cannot be made.</exception>
    public static void CreateFolder(string path) => Guard(path, "made a folder", () => Directory.CreateDirectory(path));

    /// <summary>A pipe can be read only once, and a file's start is read twice.</summary>
    private static Stream Seekable(FileStream file)
    {
        if (file.CanSeek)
            return file;
        using var pipe = file;
        var copy = new MemoryStream();
        pipe.CopyTo(copy);
        copy.Position = 0;
        return copy;
    }

    private static T Guard<T>(string path, string verb, Func<T> open)
    {
        try
        {
            return open();
        }
        catch (FileNotFoundException)
        {
            var folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
            var neighbours = Directory
                .EnumerateFiles(folder, "*", new EnumerationOptions())
                .Take(1000)
                .Select(file => Path.GetFileName(file));
            throw new InputException(
                path,
                0,
                "there is no such file",
                Spelling.DidYouMean(Path.GetFileName(path), neighbours, "Check the path.")
            );
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            var cause =
                Directory.Exists(path) ? "this is a folder"
                : e is DirectoryNotFoundException ? "there is no such folder"
                : $"the file cannot be {verb}";
            throw new InputException(path, 0, cause, "Check the path and its permissions.");
        }
    }
}

using System.Text;

namespace ReconStream.Connectors.Files;

/// <summary>Reads bytes that are not UTF-8 as Windows-1252, since a file's first such byte may lie anywhere in it.</summary>
internal sealed class WindowsFallback : DecoderFallback
{
    public override int MaxCharCount => 4;

    public override DecoderFallbackBuffer CreateFallbackBuffer() => new Buffer();

    private sealed class Buffer : DecoderFallbackBuffer
    {
        private string text = "";
        private int place;

        public override int Remaining => text.Length - place;

        public override bool Fallback(byte[] bytesUnknown, int index)
        {
            (text, place) = (CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetString(bytesUnknown), 0);
            return true;
        }

        public override char GetNextChar() => place < text.Length ? text[place++] : '\0';

        public override bool MovePrevious() => place > 0 && --place >= 0;

        public override void Reset() => (text, place) = ("", 0);
    }
}

using SkiaSharp;

namespace NativeSeis.Reports;

/// <summary>The input, the output and their difference, one above another, on one scale, as a JPEG.</summary>
internal static class ShotPicture
{
    /// <summary>About a screen's height. Longer traces are thinned out.</summary>
    private const int MostRows = 1000;

    private const int MiddleGrey = 128;
    private const int GreyRange = 127;
    private const int JpegQuality = 85;

    public static byte[] Draw(Sampling time, ReadOnlySpan<float> input, ReadOnlySpan<float> output)
    {
        var traces = input.Length / time.Count;
        var rows = Math.Min(time.Count, MostRows);
        var samplesPerRow = (double)time.Count / rows;
        var scale = -GreyRange / Figure.RemovalClip(input, output);
        byte Grey(float value) =>
            (byte)(MiddleGrey + (float.IsFinite(value) ? Math.Clamp(value * scale, -GreyRange, GreyRange) : 0));

        using var bitmap = new SKBitmap(traces, 3 * rows, SKColorType.Gray8, SKAlphaType.Opaque);
        var pixels = bitmap.GetPixelSpan();
        var pitch = bitmap.RowBytes;
        var panel = rows * pitch;
        for (var trace = 0; trace < traces; trace++)
        {
            for (var row = 0; row < rows; row++)
            {
                var i = trace * time.Count + (int)(row * samplesPerRow);
                var pixel = row * pitch + trace;
                pixels[pixel] = Grey(input[i]);
                pixels[panel + pixel] = Grey(output[i]);
                pixels[2 * panel + pixel] = Grey(input[i] - output[i]);
            }
        }

        using var encoded = bitmap.Encode(SKEncodedImageFormat.Jpeg, JpegQuality);
        return encoded.ToArray();
    }
}

using NativeSeis.Kernels;
using NativeSeis.Native;

namespace NativeSeis.Fourier;

/// <summary>
/// Managed transforms of row-major arrays: along the rows, then down each slower axis, and back in the opposite order.
/// A 3-D array's two faster axes are done plane by plane, while the plane is in the cache. The input is never changed,
/// and the result does not depend on the number of threads.
/// </summary>
/// <remarks>
/// The last bin of real rows is transformed apart, as a small complex array of its own. The other bins then fill whole
/// vectors at the usual lengths, and fit in the real output, so that the way back needs no copy of the spectrum.
/// </remarks>
internal sealed unsafe class ManagedPlan : ITransformPlan
{
    /// <summary>The rows in an item of work: a multiple of every vector's width.</summary>
    private const int RowsTogether = 32;

    private readonly TransformKind kind;
    private readonly int[] shape;
    private readonly int rows;

    /// <summary>The complex values of a row that go down the slower axes with it.</summary>
    private readonly int columns;

    private readonly Tools[] tools;
    private readonly ITransformPlan? lastBinPlan;
    private readonly Scratch<Complex32> lastBinCopy = new();
    private readonly Pass[] passes;

    private Strided input;
    private Strided output;
    private Strided lastBins;

    private ManagedPlan(TransformKind kind, ReadOnlySpan<int> shape, int batch, int threads)
    {
        this.kind = kind;
        this.shape = shape.ToArray();
        rows = this.shape[..^1].Aggregate(batch, (product, length) => product * length);
        columns = kind.IsReal() ? shape[^1] / 2 : shape[^1];
        tools = [.. Enumerable.Range(0, threads).Select(_ => new Tools(kind, this.shape))];
        if (kind.IsReal() && shape.Length > 1)
        {
            var complex = kind.IsInverse() ? TransformKind.ComplexInverse : TransformKind.ComplexForward;
            lastBinPlan = OrLone(complex, shape[..^1], batch, threads: 1);
            lastBinCopy.Take(rows);
        }

        var alongRows = new Pass((rows + RowsTogether - 1) / RowsTogether, AlongRows);
        passes = shape.Length switch
        {
            1 => [alongRows],
            2 => [alongRows, new(batch * Strips, DownSlowestAxis)],
            _ => [new(batch * shape[0], WithinPlane), new(batch * shape[1] * Strips, DownSlowestAxis)],
        };
        if (kind == TransformKind.RealInverse)
        {
            Array.Reverse(passes);
        }
    }

    private int StripColumns => ColumnTransform.StripColumns(shape[0]);

    private int Strips => (columns + StripColumns - 1) / StripColumns;

    /// <summary>The fastest managed plan for a shape.</summary>
    public static ITransformPlan OrLone(TransformKind kind, ReadOnlySpan<int> shape, int batch, int threads) =>
        shape is [var length] && LoneRowPlan.Suits(length, batch)
            ? new LoneRowPlan(kind, length, batch)
            : new ManagedPlan(kind, shape, batch, threads);

    public void Execute(float* input, float* output)
    {
        var spectrumPitch = 2 * (kind.IsReal() ? columns + 1 : columns);
        this.input = new(input, kind == TransformKind.RealForward ? shape[^1] : spectrumPitch);
        this.output = new(output, kind == TransformKind.RealInverse ? shape[^1] : spectrumPitch);
        var inSpectrum = (kind.IsInverse() ? this.input : this.output).Skip(2 * columns);
        fixed (Complex32* copy = lastBinCopy.Span)
        {
            lastBins = lastBinPlan is null ? inSpectrum : new((float*)copy, 2);
            if (lastBinPlan is not null && kind.IsInverse())
            {
                CopyColumn(inSpectrum, lastBins);
                lastBinPlan.Execute(lastBins.Start, lastBins.Start);
            }

            foreach (var pass in passes)
            {
                Team.For(tools.Length, pass.Items, pass.Body);
            }

            if (lastBinPlan is not null && !kind.IsInverse())
            {
                lastBinPlan.Execute(lastBins.Start, lastBins.Start);
                CopyColumn(lastBins, inSpectrum);
            }
        }
    }

    private void CopyColumn(Strided from, Strided to)
    {
        for (nint row = 0; row < rows; row++)
        {
            *(Complex32*)to[row] = *(Complex32*)from[row];
        }
    }

    private void AlongRows(int thread, int item)
    {
        var first = item * RowsTogether;
        AlongRows(tools[thread], first, Math.Min(RowsTogether, rows - first));
    }

    private void AlongRows(Tools own, int first, int count)
    {
        var comeLast = kind == TransformKind.RealInverse && shape.Length > 1;
        var from = comeLast ? output : input;
        own.Rows.Run(from.From(first), output.From(first), lastBins.From(first), count);
    }

    private void WithinPlane(int thread, int plane)
    {
        var own = tools[thread];
        var first = plane * shape[1];
        if (kind == TransformKind.RealInverse)
        {
            own.Columns[1].Run(output.From(first), output.From(first), columns);
            AlongRows(own, first, shape[1]);
        }
        else
        {
            AlongRows(own, first, shape[1]);
            own.Columns[1].Run(output.From(first), output.From(first), columns);
        }
    }

    private void DownSlowestAxis(int thread, int item)
    {
        var rowsInPlane = shape.Length > 2 ? shape[1] : 1;
        var (line, strip) = Math.DivRem(item, Strips);
        var (array, rowInPlane) = Math.DivRem(line, rowsInPlane);
        var firstRow = array * shape[0] * rowsInPlane + rowInPlane;
        var firstColumn = strip * StripColumns;
        Strided Part(Strided whole) => whole.From(firstRow).Skip(2 * firstColumn).Every(rowsInPlane);

        var from = kind == TransformKind.RealInverse ? input : output;
        tools[thread].Columns[0].Run(Part(from), Part(output), Math.Min(StripColumns, columns - firstColumn));
    }

    /// <summary>Items that do not depend on one another. The body is given its thread's number, and an item.</summary>
    private readonly record struct Pass(int Items, Action<int, int> Body);

    /// <summary>One thread's transforms, for the rows and for each slower axis.</summary>
    private sealed class Tools(TransformKind kind, int[] shape)
    {
        public RowTransform Rows { get; } = new(kind, shape[^1]);

        public ColumnTransform[] Columns { get; } =
        [.. shape[..^1].Select(length => new ColumnTransform(length, kind.IsInverse()))];
    }
}

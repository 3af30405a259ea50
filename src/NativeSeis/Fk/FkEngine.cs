using System.Numerics.Tensors;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis;

/// <summary>
/// The one route to the frequency-wavenumber domain and back. It damps and pads in time, fills gaps and tapers off the
/// ends of the array by prediction, transforms, hands the plane waves to an operator, and undoes it all.
/// </summary>
/// <remarks>
/// A block of frequencies goes through both spatial transforms and the operator while it is in the cache.
/// </remarks>
internal sealed class FkEngine(Workers workers)
{
    private readonly Scratch<ComplexVector> spectra = new();
    private readonly Scratch<int> cells = new();
    private readonly Scratch<float> gains = new();
    private readonly Scratch<float> damp = new();
    private readonly Scratch<float> undo = new();
    private FkGrid? grid;
    private int pitch;

    private FkGrid Grid => grid ?? throw new InvalidOperationException("Prepare comes first.");

    /// <summary>
    /// Sets the grid, the trace in each cell (-1 for none), and optionally a gain for each cell that is undone at the
    /// end.
    /// </summary>
    public void Prepare(FkGrid grid, ReadOnlySpan<int> traces, int fields, ReadOnlySpan<float> cellGains = default)
    {
        if (grid != this.grid)
        {
            var time = grid.Frequency;
            time.Windows(damp.Take(time.Time.Count), undo.Take(time.Time.Count), (double)time.Padded * grid.Bins);
        }

        this.grid = grid;

        // An odd pitch keeps the blocks of one trace off the same cache sets.
        pitch = grid.Cells | 1;
        traces.CopyTo(cells.Take(grid.Cells));
        cellGains.CopyTo(gains.Take(cellGains.Length));
        spectra.Take((long)fields * grid.Frequency.Blocks * pitch);
    }

    /// <summary>The whole trip. Traces that are in no cell are not written. Outputs may be the inputs.</summary>
    public void Apply(IFkOperator action, ReadOnlySpan<Traces> inputs, ReadOnlySpan<Traces> outputs) =>
        Apply(Filtering(action, inputs.Length, outputs.Length), inputs, outputs);

    /// <summary>
    /// The same for a method that works on each block's <see cref="Slice"/>s itself. It must leave them multiplied by
    /// <see cref="FkGrid.Bins"/>, as the transforms would.
    /// </summary>
    public void Apply(Action<Worker, int> eachBlock, ReadOnlySpan<Traces> inputs, ReadOnlySpan<Traces> outputs)
    {
        for (var field = 0; field < inputs.Length; field++)
        {
            Load(field, inputs[field]);
        }

        workers.For(Grid.Frequency.Blocks, eachBlock);
        for (var field = 0; field < outputs.Length; field++)
        {
            Store(field, outputs[field]);
        }
    }

    /// <summary>One field's values in every cell, for one block of frequencies.</summary>
    public Span<ComplexVector> Slice(int field, int block) =>
        spectra.Span.Slice((field * Grid.Frequency.Blocks + block) * pitch, Grid.Cells);

    /// <summary>Takes a gather to frequency, with each sample times a weight if those are given.</summary>
    public void Load(int field, Traces input, Traces weights = default) =>
        workers.ForBatches(Grid.Cells, (worker, first, count) =>
        {
            var transform = worker.Transform(Grid.Frequency.Padded);
            for (var slot = 0; slot < count; slot++)
            {
                var trace = cells[first + slot];
                if (trace < 0)
                {
                    transform.Load(slot, [], 0);
                    continue;
                }

                transform.Load(slot, input[trace], damp.Span);
                var row = transform.Row(slot)[..damp.Length];
                if (!weights.IsEmpty)
                {
                    TensorPrimitives.Multiply(row, weights[trace], row);
                }

                if (gains.Length > 0)
                {
                    TensorPrimitives.Multiply(row, gains[first + slot], row);
                }
            }

            if (Grid.ExtendsTime)
            {
                ExtendTime(transform, count);
            }

            transform.Forward(
                count,
                spectra.Span[(field * Grid.Frequency.Blocks * pitch + first)..],
                Grid.Frequency.Blocks,
                1,
                pitch
            );
        });

    /// <summary>
    /// The step that takes a block of the loaded fields to wavenumber, through an operator, and back. With no outputs
    /// they stay as they are.
    /// </summary>
    public Action<Worker, int> Filtering(IFkOperator action, int inputs, int outputs) =>
        (worker, block) =>
        {
            var fields = worker.Own<Planes>().Fields.Take((long)Math.Max(inputs, outputs) * Grid.Bins);
            for (var field = 0; field < inputs; field++)
            {
                ToWavenumber(worker, Slice(field, block), fields.Slice(field * Grid.Bins, Grid.Bins), predict: true);
            }

            action.Apply(Grid, block, fields, worker);
            for (var field = 0; field < outputs; field++)
            {
                ToSpace(worker, fields.Slice(field * Grid.Bins, Grid.Bins), Slice(field, block));
            }
        };

    /// <summary>Takes a filtered field back to time. An empty gather is skipped.</summary>
    public void Store(int field, Traces output)
    {
        if (!output.IsEmpty)
        {
            ToTime(field, Grid.Frequency.Blocks, (_, cell, row) => Finish(cell, row, output[cells[cell]]));
        }
    }

    /// <summary>
    /// Takes a field's first blocks back to time, and hands over each trace while it is in the cache.
    /// </summary>
    /// <param name="field">The field.</param>
    /// <param name="blocks">Those above count as zero.</param>
    /// <param name="use">Is given a worker, the trace's number and its samples, which it may change.</param>
    public void Store(int field, int blocks, Action<Worker, int, Span<float>> use) =>
        ToTime(field, blocks, (worker, cell, row) =>
        {
            Finish(cell, row, row);
            use(worker, cells[cell], row);
        });

    private void ToTime(int field, int blocks, Action<Worker, int, Span<float>> eachCell) =>
        workers.ForBatches(Grid.Cells, (worker, first, count) =>
        {
            var transform = worker.Transform(Grid.Frequency.Padded);
            transform.Inverse(count, spectra.Span[(field * Grid.Frequency.Blocks * pitch + first)..], blocks, 1, pitch);
            for (var slot = 0; slot < count; slot++)
            {
                if (cells[first + slot] >= 0)
                {
                    eachCell(worker, first + slot, transform.Row(slot)[..undo.Length]);
                }
            }
        });

    /// <summary>Undoes the damping, the transforms' factor and a cell's gain.</summary>
    private void Finish(int cell, ReadOnlySpan<float> row, Span<float> trace)
    {
        TensorPrimitives.Multiply(row, undo.Span, trace);
        if (gains.Length > 0)
        {
            TensorPrimitives.Multiply(trace, 1 / gains[cell], trace);
        }
    }

    /// <summary>
    /// The spatial transform of one block. Without prediction it pads with zeros, and is the adjoint of
    /// <see cref="ToSpace"/>.
    /// </summary>
    public void ToWavenumber(Worker worker, ReadOnlySpan<ComplexVector> space, Span<ComplexVector> waves, bool predict)
    {
        var x = Grid.X;
        var y = Grid.Y;
        var fft = worker.Fft;
        var planes = worker.Own<Planes>();
        var reach = predict ? Grid.Extension : 0;
        var line = planes.Line.Take(Math.Max(x.Padded, y.Padded));
        var mixed = y.Count == 1 ? waves : planes.Mixed.Take((long)y.Count * (x.Padded + 1));
        for (var row = 0; row < y.Count; row++)
        {
            space.Slice(row * x.Count, x.Count).CopyTo(line);
            if (predict)
            {
                Prediction.FillGaps(line[..x.Count], cells.Row(row, x.Count));
            }

            Prediction.Pad(line[..x.Padded], x.Count, reach);
            fft.Lanes(x.Padded).Transform(line, 1, mixed[(row * (x.Padded + 1))..], inverse: false);
        }

        if (y.Count == 1)
        {
            return;
        }

        for (var column = 0; column < x.Padded; column++)
        {
            for (var row = 0; row < y.Count; row++)
            {
                line[row] = mixed[row * (x.Padded + 1) + column];
            }

            Prediction.Pad(line[..y.Padded], y.Count, reach);
            fft.Lanes(y.Padded).Transform(line, 1, waves[(column * y.Padded)..], inverse: false);
        }
    }

    /// <summary>The unscaled way back, which destroys the waves.</summary>
    public void ToSpace(Worker worker, Span<ComplexVector> waves, Span<ComplexVector> space)
    {
        var x = Grid.X;
        var y = Grid.Y;
        var fft = worker.Fft;
        var line = worker.Own<Planes>().Line.Take(Math.Max(x.Padded, y.Padded));
        if (y.Count > 1)
        {
            for (var column = 0; column < x.Padded; column++)
            {
                fft.Lanes(y.Padded).Transform(waves[(column * y.Padded)..], 1, line, inverse: true);
                line[..y.Count].CopyTo(waves[(column * y.Padded)..]);
            }
        }

        for (var row = 0; row < y.Count; row++)
        {
            fft.Lanes(x.Padded).Transform(waves[row..], y.Padded, line, inverse: true);
            line[..x.Count].CopyTo(space[(row * x.Count)..]);
        }
    }

    /// <summary>Predicts each trace on into its padding, with a trace in each lane.</summary>
    private void ExtendTime(TraceTransform transform, int count)
    {
        // Samples over which the prediction fades: a period or two of the lowest frequencies that ring.
        const int Reach = 48;
        var samples = damp.Length;
        var lanes = ComplexVector.Count;
        var known = Math.Min(Prediction.History, samples);
        var reach = Math.Min(Reach, Grid.Frequency.Padded - samples);
        Span<ComplexVector> line = stackalloc ComplexVector[known + reach];
        var floats = line.Floats();
        for (var first = 0; first < count; first += lanes)
        {
            line.Clear();
            for (var lane = 0; lane < Math.Min(lanes, count - first); lane++)
            {
                var tail = transform.Row(first + lane)[(samples - known)..];
                for (var i = 0; i < known; i++)
                {
                    floats[2 * i * lanes + lane] = tail[i];
                }
            }

            Prediction.Continue(line, known);
            for (var lane = 0; lane < Math.Min(lanes, count - first); lane++)
            {
                var padding = transform.Row(first + lane)[samples..];
                for (var i = 0; i < reach; i++)
                {
                    padding[i] = floats[2 * (known + i) * lanes + lane];
                }
            }
        }
    }

    private sealed class Planes
    {
        public Scratch<ComplexVector> Fields { get; } = new();

        public Scratch<ComplexVector> Mixed { get; } = new();

        public Scratch<ComplexVector> Line { get; } = new();
    }
}

using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>
/// A coarse, level array made dense enough that no wave in the water is aliased on it. It is separated in place of the
/// recorded one, whose stations are then picked out again.
/// </summary>
internal sealed class DenseArray(Workers workers, Sampling time, double velocity)
{
    /// <summary>The most stations that one is made into, along each axis. Five serve 50 m shots up to 75 Hz.</summary>
    private const int MostFactor = 5;

    /// <summary>The most samples in one dense gather: 256 MB.</summary>
    private const long MostSamples = 1 << 26;

    private readonly DipInterpolator interpolator = new(workers, time, velocity);
    private readonly Scratch<float> inputs = new();
    private readonly Scratch<float> outputs = new();
    private readonly Scratch<int> places = new();
    private readonly List<Part> parts = [];

    public Geometry Geometry { get; private set; } = null!;

    /// <summary>The dense gathers, in the order of the recorded ones.</summary>
    public Traces[] Inputs { get; private set; } = [];

    /// <summary>Makes the dense array, or returns false if the recorded one serves.</summary>
    /// <param name="green">Has the recorded array laid out.</param>
    /// <param name="geometry">Its positions.</param>
    /// <param name="recorded">Its gathers.</param>
    /// <param name="pressure">Which of them is the pressure.</param>
    /// <param name="frequencies">The record's mean frequency, and the highest that must not alias, in Hz.</param>
    public bool Make(
        GreenOperator green,
        Geometry geometry,
        Traces[] recorded,
        int pressure,
        (double Mean, double Highest) frequencies
    )
    {
        if (!ChooseFactors(green, frequencies.Highest))
        {
            return false;
        }

        Place(green, geometry);
        Inputs = Traces.In(inputs, recorded.Length * Geometry.Count, time.Count).Split(recorded.Length);
        inputs.Span.Clear();
        for (var trace = 0; trace < places.Length; trace++)
        {
            for (var field = 0; field < recorded.Length && places[trace] >= 0; field++)
            {
                recorded[field][trace].CopyTo(Inputs[field][places[trace]]);
            }
        }

        Traces[] fields = [Inputs[pressure], .. Inputs.Where((_, field) => field != pressure)];
        foreach (var line in parts.SelectMany(part => part.Lines()))
        {
            interpolator.Fill(line, Geometry, fields, frequencies.Mean);
        }

        return true;
    }

    /// <summary>Room for some dense results.</summary>
    public Traces[] Outputs(int count) => Traces.In(outputs, count * Geometry.Count, time.Count).Split(count);

    /// <summary>Copies the recorded stations out of a dense gather. Dead ones get zeros.</summary>
    public void Pick(Traces dense, Traces recorded)
    {
        for (var trace = 0; trace < places.Length; trace++)
        {
            recorded[trace].Clear();
            if (places[trace] >= 0)
            {
                dense[places[trace]].CopyTo(recorded[trace]);
            }
        }
    }

    /// <summary>The offset of a patch's first cell, and the steps along and across it, by least squares.</summary>
    private static (Position Origin, Position Along, Position Across) FitGrid(
        Geometry geometry,
        ReadOnlySpan<int> cells,
        Patch patch
    )
    {
        const int Unknowns = 3;
        Span<double> normal = stackalloc double[Unknowns * Unknowns];
        Span<double> east = stackalloc double[Unknowns];
        Span<double> north = stackalloc double[Unknowns];
        normal.Clear();
        east.Clear();
        north.Clear();
        normal[^1] = patch.Y > 1 ? 0 : 1;
        Span<double> terms = stackalloc double[Unknowns];
        for (var cell = 0; cell < cells.Length; cell++)
        {
            terms[0] = 1;
            terms[1] = cell % patch.X;
            terms[2] = cell / patch.X;
            for (var row = 0; row < Unknowns && cells[cell] >= 0; row++)
            {
                east[row] += terms[row] * geometry.Offset(cells[cell]).X;
                north[row] += terms[row] * geometry.Offset(cells[cell]).Y;
                for (var column = 0; column <= row; column++)
                {
                    normal[row * Unknowns + column] += terms[row] * terms[column];
                }
            }
        }

        Cholesky.Factor(normal, Unknowns);
        Cholesky.Solve(normal, east);
        Cholesky.Solve(normal, north);
        return (new(east[0], north[0]), new(east[1], north[1]), new(east[2], north[2]));
    }

    /// <summary>Takes the factors that the frequency asks for, or the largest that fit.</summary>
    private bool ChooseFactors(GreenOperator green, double highest)
    {
        for (var most = MostFactor; most > 1; most--)
        {
            int Factor(double step) => (int)Math.Clamp(Math.Ceiling(2 * step * highest / velocity), 1, most);
            parts.Clear();
            long first = 0;
            foreach (var patch in green.Patches)
            {
                parts.Add(new(patch, (int)first, Factor(patch.StepX), patch.Y > 1 ? Factor(patch.StepY) : 1));
                first += (long)parts[^1].X * parts[^1].Y;
            }

            if (first * time.Count <= MostSamples && parts.All(part => part.X <= AbelTransform.MostStations))
            {
                return parts.Any(part => part.Along > 1 || part.Across > 1);
            }
        }

        return false;
    }

    private void Place(GreenOperator green, Geometry geometry)
    {
        places.Take(geometry.Count).Fill(-1);
        List<Position> receivers = [];
        foreach (var part in parts)
        {
            var cells = green.Layout.Cells(part.Patch);
            var (origin, along, across) = FitGrid(geometry, cells, part.Patch);
            for (var station = 0; station < part.X * part.Y; station++)
            {
                var x = (double)(station % part.X) / part.Along;
                var y = (double)(station / part.X) / part.Across;
                var east = origin.X + x * along.X + y * across.X;
                var north = origin.Y + x * along.Y + y * across.Y;
                receivers.Add(new(east, north, part.Patch.Depth));
            }

            for (var cell = 0; cell < cells.Length; cell++)
            {
                if (cells[cell] >= 0)
                {
                    var (row, column) = Math.DivRem(cell, part.Patch.X);
                    places[cells[cell]] = part.First + row * part.Across * part.X + column * part.Along;
                }
            }
        }

        var sourceDepth = geometry.Sources[green.Layout.Lines.Order[0]].Depth;
        Geometry = new(new Position(0, 0, sourceDepth), [.. receivers]);
    }

    /// <summary>A recorded patch, its first dense trace, and its factors along and across its lines.</summary>
    private readonly record struct Part(Patch Patch, int First, int Along, int Across)
    {
        public int X => (Patch.X - 1) * Along + 1;

        public int Y => (Patch.Y - 1) * Across + 1;

        /// <summary>The recorded rows, and then every column across them.</summary>
        public IEnumerable<SparseLine> Lines()
        {
            for (var row = 0; row < Patch.Y; row++)
            {
                yield return new(First + row * Across * X, 1, Patch.X, Along, Patch.StepX);
            }

            for (var column = 0; column < X && Across > 1; column++)
            {
                yield return new(First + column, X, Patch.Y, Across, Patch.StepY);
            }
        }
    }
}

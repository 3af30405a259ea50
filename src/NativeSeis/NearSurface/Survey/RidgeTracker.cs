using System.Numerics;
using System.Numerics.Tensors;
using NativeSeis.Analysis;

namespace NativeSeis.NearSurface;

/// <summary>
/// Finds the fundamental mode in a dispersion image: the slowest unbroken ridge that a surface wave could make.
/// </summary>
/// <remarks>
/// This is where aliases are unwrapped. A ridge's slope is d ln c / d ln f = 1 - c/U, for the group velocity U, which
/// all of a wave's copies share. A mode's phase is about as fast as its energy or faster, so its ridge is level or
/// falls. A slower copy rises steeply, and cannot be followed. A faster one falls, but lies above the true ridge. The
/// numbers here were tuned on modelled surveys.
/// </remarks>
internal sealed class RidgeTracker
{
    /// <summary>Where no ridge is.</summary>
    public const int Absent = -1;

    /// <summary>
    /// A cell adds to a ridge from the first semblance and takes from it below. Above the second it adds little more,
    /// so that a ridge wins by its length.
    /// </summary>
    private const float Faint = 0.12f,
        Plain = 0.45f,
        BeyondPlain = 0.3f;

    /// <summary>
    /// A cell counts beside its crest, or from this share of it. Flanks would join one mode's ridge to another's.
    /// </summary>
    private const float NearCrest = 0.85f;

    /// <summary>From row to row a ridge falls by up to this many columns, which is c/U = 4, or rises by one.</summary>
    private const int SteepestFall = 8;

    /// <summary>
    /// What a rise costs, and a fall for the square of its columns. A ridge that rises at every row, c/U = 0.6, gains
    /// next to nothing.
    /// </summary>
    private const float RiseCost = 0.4f,
        FallCost = 0.003f;

    /// <summary>A mode's phase lies within these factors of the velocity of the cone's core.</summary>
    private static readonly Bounds OverCore = new(0.85, 6);

    /// <summary>A ridge scores at least this: four rows of plain semblance.</summary>
    private const float LeastScore = 4 * (Plain - Faint);

    /// <summary>A slower ridge is the fundamental if it scores this share of the best.</summary>
    private const float SlowerShare = 0.3f;

    /// <summary>
    /// A copy of the best needs this share, and is then the true wave. Any copy runs level for a few rows, where the
    /// wave's energy is slowest.
    /// </summary>
    private const float CopyShare = 0.75f;

    /// <summary>A copy has one more cycle a station, to within this much.</summary>
    private const double CopyTolerance = 0.15;

    private readonly float[] gains = new float[ImageAxes.Rows * ImageAxes.Columns];
    private readonly float[] scores = new float[ImageAxes.Rows * ImageAxes.Columns];

    /// <summary>Gives the ridge's column in each row, or <see cref="Absent"/>.</summary>
    /// <param name="image">The image.</param>
    /// <param name="spacing">The distance between stations, in metres.</param>
    /// <param name="ridge">Receives the columns.</param>
    public void Find(ReceiverImage image, double spacing, Span<int> ridge)
    {
        var rows = Load(image);
        var best = Follow(rows, ridge);
        if (best < LeastScore)
        {
            ridge.Fill(Absent);
            return;
        }

        Span<int> slower = stackalloc int[ridge.Length];
        KeepBelow(ridge, rows);
        var share = Follow(rows, slower) / best;
        var isStrong =
            share * best >= LeastScore && share >= (IsCopy(slower, ridge, spacing) ? CopyShare : SlowerShare);
        if (isStrong && !Rises(slower) && !IsAirWave(slower))
        {
            // It goes on through rows that the first ridge shared with it.
            Load(image);
            KeepAround(slower);
            Follow(rows, ridge);
        }
    }

    private static Span<float> Row(float[] table, int row) => table.AsSpan(row * ImageAxes.Columns, ImageAxes.Columns);

    private static bool Rises(ReadOnlySpan<int> ridge) =>
        ridge[ridge.LastIndexOfAnyExcept(Absent)] > ridge[ridge.IndexOfAnyExcept(Absent)] + 1;

    private static bool IsNearCrest(ReadOnlySpan<int> semblances, int column)
    {
        var uphill = semblances[Math.Min(column + 1, semblances.Length - 1)] > semblances[column] ? 1 : -1;
        var crest = column;
        while (
            crest + uphill >= 0 && crest + uphill < semblances.Length && semblances[crest + uphill] > semblances[crest]
        )
        {
            crest += uphill;
            if (Math.Abs(crest - column) > 1 && semblances[column] < NearCrest * semblances[crest])
            {
                return false;
            }
        }

        return true;
    }

    private static bool IsCopy(ReadOnlySpan<int> slower, ReadOnlySpan<int> faster, double spacing)
    {
        var votes = 0;
        for (var row = 0; row < slower.Length; row++)
        {
            if (slower[row] != Absent && faster[row] != Absent)
            {
                var slownesses = 1 / ImageAxes.Velocity(slower[row]) - 1 / ImageAxes.Velocity(faster[row]);
                votes += Math.Abs(slownesses * ImageAxes.Frequency(row) * spacing - 1) < CopyTolerance ? 1 : -1;
            }
        }

        return votes > 0;
    }

    private static bool IsAirWave(ReadOnlySpan<int> ridge)
    {
        var coldest = ImageAxes.Column(DispersionPicker.ColdAir);
        var warmest = ImageAxes.Column(DispersionPicker.WarmAir);
        return !ridge[ridge.IndexOfAnyExcept(Absent)..(ridge.LastIndexOfAnyExcept(Absent) + 1)]
            .ContainsAnyExceptInRange(coldest, warmest);
    }

    private static float Cost(int fall) => fall < 0 ? RiseCost : FallCost * fall * fall;

    /// <summary>Works out each cell's gain, and gives the rows that hold any.</summary>
    private (int First, int End) Load(ReceiverImage image)
    {
        Array.Fill(gains, -Faint);
        var first = ImageAxes.Rows;
        var end = 0;
        for (var row = 0; row < ImageAxes.Rows; row++)
        {
            if (image[row] is not { } sums || new ImageRow(sums) is not { Weight: > 0 } measured)
            {
                continue;
            }

            first = Math.Min(first, row);
            end = row + 1;
            var last = ImageAxes.Column(OverCore.Most * measured.Core);
            for (var column = ImageAxes.Column(OverCore.Least * measured.Core); column <= last; column++)
            {
                if (IsNearCrest(measured.Semblances, column))
                {
                    var semblance = (float)measured.Semblances[column] / measured.Weight;
                    Row(gains, row)[column] = Math.Min(semblance, float.Lerp(Plain, semblance, BeyondPlain)) - Faint;
                }
            }
        }

        return (first, end);
    }

    /// <summary>The ridge of the greatest score, which may start and end in any row. Returns that score.</summary>
    private float Follow((int First, int End) rows, Span<int> ridge)
    {
        ridge.Fill(Absent);
        if (rows.End <= rows.First)
        {
            return 0;
        }

        Row(gains, rows.First).CopyTo(Row(scores, rows.First));
        for (var row = rows.First + 1; row < rows.End; row++)
        {
            Advance(Row(scores, row - 1), Row(gains, row), Row(scores, row));
        }

        var all = scores.AsSpan((rows.First * ImageAxes.Columns)..(rows.End * ImageAxes.Columns));
        var best = TensorPrimitives.Max<float>(all);
        var (lastRow, column) = Math.DivRem(rows.First * ImageAxes.Columns + all.IndexOf(best), ImageAxes.Columns);
        for (var row = lastRow; column != Absent; row--)
        {
            ridge[row] = column;
            column = row > rows.First ? Before(Row(scores, row - 1), column) : Absent;
        }

        return best;
    }

    /// <summary>Each cell's gain, and the best that can lead to it, if that is above nothing.</summary>
    private static void Advance(ReadOnlySpan<float> before, ReadOnlySpan<float> gain, Span<float> score)
    {
        Span<float> padded = stackalloc float[1 + ImageAxes.Columns + SteepestFall];
        before.CopyTo(padded[1..]);
        for (var column = 0; column < ImageAxes.Columns; column += Vector<float>.Count)
        {
            var best = Vector<float>.Zero;
            for (var fall = -1; fall <= SteepestFall; fall++)
            {
                best = Vector.MaxNative(
                    best,
                    new Vector<float>(padded[(1 + column + fall)..]) - new Vector<float>(Cost(fall))
                );
            }

            (best + new Vector<float>(gain[column..])).CopyTo(score[column..]);
        }
    }

    /// <summary>The column that led to one in the next row.</summary>
    private static int Before(ReadOnlySpan<float> scores, int column)
    {
        var found = Absent;
        float best = 0;
        for (var from = Math.Max(0, column - 1); from <= Math.Min(column + SteepestFall, scores.Length - 1); from++)
        {
            var score = scores[from] - Cost(from - column);
            if (score > best)
            {
                best = score;
                found = from;
            }
        }

        return found;
    }

    /// <summary>
    /// Leaves only what is slower than a ridge, and parted from it by a valley. Below the ridge's band that is anything
    /// slower than its first cell, and above it nothing is left, since a slower wave there may be another's alias.
    /// </summary>
    private void KeepBelow(ReadOnlySpan<int> ridge, (int First, int End) rows)
    {
        var firstColumn = ridge[ridge.IndexOfAnyExcept(Absent)];
        var lastRow = ridge.LastIndexOfAnyExcept(Absent);
        for (var row = rows.First; row < rows.End; row++)
        {
            var cells = Row(gains, row);
            var column =
                row > lastRow ? 0
                : ridge[row] == Absent ? firstColumn
                : ridge[row];
            while (column > 0 && cells[column] > 0)
            {
                column--;
            }

            cells[column..].Fill(-Faint);
        }
    }

    /// <summary>Makes any ridge pass through the cells of this one.</summary>
    private void KeepAround(ReadOnlySpan<int> ridge)
    {
        const float Barred = -1e3f;
        for (var row = 0; row < ridge.Length; row++)
        {
            if (ridge[row] != Absent)
            {
                Row(gains, row).Fill(Barred);
                Row(gains, row)[ridge[row]] = 1;
            }
        }
    }
}

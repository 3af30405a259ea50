namespace NativeSeis.Modelling;

/// <summary>Settings of <see cref="FiniteDifferenceModeller"/>.</summary>
public sealed record FiniteDifferenceOptions
{
    /// <summary>
    /// Cells in the slowest wavelength at the wavelet's peak frequency. The default keeps a Rayleigh wave in phase for
    /// 20 wavelengths.
    /// </summary>
    public double CellsPerWavelength { get; init; } = 36;

    /// <summary>The cell's size in metres, in place of the one that <see cref="CellsPerWavelength"/> gives.</summary>
    public double? Spacing { get; init; }

    /// <summary>
    /// The time step in seconds. It is shortened to divide the sample interval, and refused if it is unstable.
    /// </summary>
    public double? TimeStep { get; init; }

    /// <summary>
    /// Where the absorbing bottom starts, in metres. The default is two of the bottom's wavelengths below the last
    /// boundary, source and receiver.
    /// </summary>
    public double? Depth { get; init; }

    internal FiniteDifferenceOptions Checked()
    {
        // Under four cells the stencil cannot carry a wave at all.
        const double FewestCells = 4;
        const double MostCells = 1000;
        Require.Within(CellsPerWavelength, FewestCells, MostCells, "The cells in a wavelength");
        Require.Positive(Spacing, "The cell's size");
        Require.Positive(TimeStep, "The time step");
        Require.Positive(Depth, "The grid's depth");
        return this;
    }
}

/// <summary>The grid that a simulation ran on.</summary>
/// <param name="Columns">Cells along x, with the absorbing rim.</param>
/// <param name="Rows">Cells in depth.</param>
/// <param name="Spacing">The cell's size, in metres.</param>
/// <param name="TimeStep">In seconds.</param>
/// <param name="Steps">How many were taken.</param>
/// <param name="Sponged">
/// Whether guided waves grew in the PML, so that from then on the sides were sturdier and louder.
/// </param>
public sealed record FiniteDifferenceGrid(
    int Columns,
    int Rows,
    double Spacing,
    double TimeStep,
    long Steps,
    bool Sponged
);

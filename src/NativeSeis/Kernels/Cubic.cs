namespace NativeSeis.Kernels;

/// <summary>Lagrange's cubic through four evenly spaced nodes, which lie at 0, 1, 2 and 3.</summary>
internal static class Cubic
{
    public const int Nodes = 4;

    /// <summary>The weight of one node in the value at a place.</summary>
    public static double Weight(int node, double at)
    {
        var weight = 1.0;
        for (var other = 0; other < Nodes; other++)
        {
            weight *= other == node ? 1 : (at - other) / (node - other);
        }

        return weight;
    }
}

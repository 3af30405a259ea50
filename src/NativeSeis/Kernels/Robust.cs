namespace NativeSeis.Kernels;

/// <summary>Order statistics, in linear time and without allocation. Each reorders its input.</summary>
internal static class Robust
{
    public static double Median(Span<double> values) => Quantile(values, 0.5);

    /// <summary>The value with this fraction of the others below it; zero if there are none.</summary>
    public static double Quantile(Span<double> values, double fraction)
    {
        if (values.IsEmpty)
        {
            return 0;
        }

        var rank = Math.Min((int)(fraction * values.Length), values.Length - 1);
        for (int low = 0, high = values.Length - 1; low < high; )
        {
            var pivot = values[rank];
            int i = low;
            int j = high;
            while (i <= j)
            {
                while (values[i] < pivot)
                {
                    i++;
                }

                while (pivot < values[j])
                {
                    j--;
                }

                if (i <= j)
                {
                    (values[i], values[j]) = (values[j], values[i]);
                    i++;
                    j--;
                }
            }

            low = j < rank ? i : low;
            high = rank < i ? j : high;
        }

        return values[rank];
    }
}

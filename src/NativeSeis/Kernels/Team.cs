using System.Runtime.ExceptionServices;

namespace NativeSeis.Kernels;

/// <summary>
/// Shares items of work among threads, of which the caller's is one. A body is given its thread's number, from 0, and
/// an item. The first failure is thrown as it is.
/// </summary>
internal static class Team
{
    /// <summary>Each share's counter lies this many ints from the next, on cache lines of its own.</summary>
    private const int CounterPitch = 32;

    /// <summary>
    /// Each thread starts on its own run of neighbouring items, and then helps with the others'. So from one loop to
    /// the next it mostly meets the data that are in its own cache.
    /// </summary>
    public static void For(int threads, int count, Action<int, int> body) => Run(threads, threads, count, body);

    /// <summary>The items start in rising order, so that one may wait for those before it.</summary>
    public static void InOrder(int threads, int count, Action<int, int> body) => Run(threads, shares: 1, count, body);

    private static void Run(int threads, int shares, int count, Action<int, int> body)
    {
        if (Math.Min(threads, count) > 1)
        {
            Share(Math.Min(threads, count), Math.Min(shares, count), count, body);
            return;
        }

        for (var item = 0; item < count; item++)
        {
            body(0, item);
        }
    }

    private static void Share(int threads, int shares, int count, Action<int, int> body)
    {
        var taken = new int[shares * CounterPitch];
        int First(int share) => (int)((long)share * count / shares);
        int Take(int share) => First(share) + Interlocked.Increment(ref taken[share * CounterPitch]) - 1;
        void Work(int thread)
        {
            for (var turn = 0; turn < shares; turn++)
            {
                var share = (thread + turn) % shares;
                for (var item = Take(share); item < First(share + 1); item = Take(share))
                {
                    body(thread, item);
                }
            }
        }

        try
        {
            Parallel.For(0, threads, Work);
        }
        catch (AggregateException errors)
        {
            ExceptionDispatchInfo.Throw(errors.InnerExceptions[0]);
        }
    }
}

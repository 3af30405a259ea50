using System.Numerics;
using System.Text.RegularExpressions;
using static NativeSeis.Workloads.Machine;

namespace NativeSeis.Benchmarks;

/// <summary>
/// Times NativeSeis beside its peers, and rewrites the table of a Markdown page. Given some sections' names, it only
/// prints those.
/// </summary>
internal sealed class RatioTable(string program)
{
    private readonly List<string> rows = ["| Work | Time | Ratio |", "|---|---|---|"];

    public void Write(string page, string[] only)
    {
        var transforms = new TransformRatios(this);
        var methods = new MethodRatios(this);
        var runs = new ProgramRatios(this, program);
        Action[] sections =
        [
            transforms.Transforms,
            transforms.SharedTransforms,
            transforms.HandOver,
            transforms.Bindings,
            methods.Methods,
            methods.SharedShot,
            methods.Scaling,
            methods.Differences,
            runs.Files,
            runs.Copies,
            runs.Mapping,
            runs.LargeShots,
        ];
        foreach (var section in sections.Where(section => only.Length == 0 || only.Contains(section.Method.Name)))
        {
            section();
        }

        if (only.Length == 0)
        {
            var machine = $"{Processor}, {Environment.ProcessorCount} cores, vectors of {Vector<float>.Count} floats";
            var table = $"{machine}, .NET {Environment.Version}.\n\n{string.Join('\n', rows)}\n";
            var text = Regex.Replace(File.ReadAllText(page), "(?s)(?<=<!-- table -->\n).*(?=<!-- end -->)", _ => table);
            File.WriteAllText(page, text);
        }
    }

    public void Add(string work, double seconds, params IEnumerable<string> ratios)
    {
        var time = seconds < 1 ? $"{seconds * 1e3:G3} ms" : $"{seconds:G3} s";
        rows.Add($"| {work} | {time} | {string.Join("; ", ratios)} |");
        Console.WriteLine(rows[^1]);
    }
}

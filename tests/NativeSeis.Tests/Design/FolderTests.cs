using System.Reflection;
using System.Reflection.Emit;
using System.Text.RegularExpressions;
using NativeSeis.IO;

namespace NativeSeis.Tests.Design;

/// <summary>
/// A folder uses only those before it. Uses are read from the compiled code, and folders from the source.
/// </summary>
public sealed partial class FolderTests
{
    private const BindingFlags Declared =
        BindingFlags.DeclaredOnly
        | BindingFlags.Public
        | BindingFlags.NonPublic
        | BindingFlags.Instance
        | BindingFlags.Static;

    private static readonly Dictionary<short, OpCode> Codes = typeof(OpCodes)
        .GetFields()
        .Select(field => (OpCode)field.GetValue(null)!)
        .ToDictionary(code => code.Value);

    [Theory]
    [InlineData(
        typeof(Sampling),
        "Basics Kernels Fourier Threading Gathers Fk Modelling Analysis NearSurface GroundRoll Separation Deghosting Quality"
    )]
    [InlineData(typeof(Gather), "Basics Headers Positions Formats Gathers Pipeline Results Shards Deghosting Qc")]
    public void FoldersDependOneWay(Type member, string order)
    {
        var folders = order.Split(' ');
        var source = Path.Combine(Truth.Root, "src", member.Assembly.GetName().Name!);
        Assert.Equal(folders.Order(), Directory.GetDirectories(source).Select(Path.GetFileName).Order());

        var ranks = new Dictionary<string, int>();
        foreach (var (rank, folder) in folders.Index())
        {
            var files = Directory.GetFiles(Path.Combine(source, folder), "*.cs", SearchOption.AllDirectories);
            foreach (var declaration in files.SelectMany(file => Declaration().Matches(File.ReadAllText(file))))
            {
                ranks[declaration.Groups["name"].Value] = rank;
            }
        }

        int? Rank(Type type) =>
            type.DeclaringType is { } outer ? Rank(outer)
            : type.Assembly == member.Assembly && ranks.TryGetValue(type.Name.Split('`')[0], out var rank) ? rank
            : null;

        var uses = member.Assembly.GetTypes().SelectMany(type => Used(type).Select(used => (type, used))).ToList();
        Assert.Contains(uses, use => Rank(use.used) < Rank(use.type));
        var backward = uses.Where(use => Rank(use.used) > Rank(use.type))
            .Select(use => $"{use.type.Name} uses {use.used.Name}");
        Assert.Equal("", string.Join("; ", backward.Distinct()));
    }

    private static IEnumerable<Type> Used(Type type)
    {
        MethodBase[] methods = [.. type.GetMethods(Declared), .. type.GetConstructors(Declared)];
        var stored = type.GetFields(Declared).Select(field => field.FieldType);
        var passed = methods.SelectMany(method => method.GetParameters()).Select(parameter => parameter.ParameterType);
        return stored.Concat(passed).Concat(methods.SelectMany(Touched)).SelectMany(Parts);
    }

    /// <summary>A type, and those that it is made of.</summary>
    private static IEnumerable<Type> Parts(Type type) =>
        type.HasElementType ? Parts(type.GetElementType()!) : type.GenericTypeArguments.SelectMany(Parts).Append(type);

    /// <summary>The types whose members a method's instructions name.</summary>
    private static IEnumerable<Type> Touched(MethodBase method)
    {
        var body = method.GetMethodBody()?.GetILAsByteArray() ?? [];
        var ofType = method.DeclaringType!.GetGenericArguments();
        var ofMethod = method.IsGenericMethod ? method.GetGenericArguments() : [];
        var at = 0;
        while (at < body.Length)
        {
            var code = Codes[body[at] == OpCodes.Prefix1.Value ? (short)(body[at] << 8 | body[at + 1]) : body[at]];
            at += code.Size;
            if (code.OperandType is OperandType.InlineField or OperandType.InlineMethod or OperandType.InlineType)
            {
                var named = method.Module.ResolveMember(BitConverter.ToInt32(body, at), ofType, ofMethod)!;
                yield return named as Type ?? named.DeclaringType!;
            }

            at += code.OperandType switch
            {
                OperandType.InlineNone => 0,
                OperandType.ShortInlineBrTarget or OperandType.ShortInlineI or OperandType.ShortInlineVar => 1,
                OperandType.InlineVar => 2,
                OperandType.InlineI8 or OperandType.InlineR => 8,
                OperandType.InlineSwitch => 4 + 4 * BitConverter.ToInt32(body, at),
                _ => 4,
            };
        }
    }

    [GeneratedRegex(
        @"^(public|internal)[a-z ]* (class|struct|record|enum|interface) (?<name>[A-Z]\w*)",
        RegexOptions.Multiline
    )]
    private static partial Regex Declaration();
}

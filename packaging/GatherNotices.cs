#nullable enable
using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using Microsoft.Build.Framework;

/// <summary>A build task that joins the licences and notices of NuGet packages into one file.</summary>
public sealed class GatherNotices : Microsoft.Build.Utilities.Task
{
    private static readonly Regex LegalName = new("licen[cs]e|notices", RegexOptions.IgnoreCase);

    /// <summary>Files or folders of restored packages.</summary>
    [Required]
    public string[] Assets { get; set; } = [];

    /// <summary>A file with the MIT licence's terms, for the packages that only name it.</summary>
    [Required]
    public string MitLicence { get; set; } = "";

    [Required]
    public string Destination { get; set; } = "";

    public override bool Execute()
    {
        var notices = new StringBuilder("NativeSeis includes code from these packages, under these terms.\n");

        // Skia's packages repeat one long text, which is given once.
        var firstOwners = new Dictionary<string, string>();
        foreach (var manifest in Assets.Select(Manifest).Distinct().OrderBy(path => path, StringComparer.Ordinal))
        {
            var package = $"{Field(manifest, "id")} {Field(manifest, "version")}";
            notices.Append($"\n======== {package} ========\n\n{Field(manifest, "copyright")}\n");
            foreach (var (name, text) in Texts(manifest))
            {
                if (firstOwners.TryGetValue(text, out var owner))
                {
                    notices.Append($"\n{name}: as for {owner}.\n");
                }
                else
                {
                    firstOwners[text] = package;
                    notices.Append($"\n{name}:\n\n{text}\n");
                }
            }
        }

        File.WriteAllText(Destination, notices.ToString().Replace("\r\n", "\n"));
        return !Log.HasLoggedErrors;
    }

    /// <summary>The .nuspec file at the top of the package that holds a path.</summary>
    private static string Manifest(string path)
    {
        var manifest = Directory.Exists(path) ? Directory.GetFiles(path, "*.nuspec").FirstOrDefault() : null;
        return manifest ?? Manifest(Path.GetDirectoryName(path));
    }

    private static string? Field(string manifest, string name) =>
        XDocument.Load(manifest).Descendants().FirstOrDefault(element => element.Name.LocalName == name)?.Value;

    private List<(string Name, string Text)> Texts(string manifest)
    {
        var texts = Directory
            .GetFiles(Path.GetDirectoryName(manifest), "*", SearchOption.AllDirectories)
            .Where(path => LegalName.IsMatch(Path.GetFileName(path)))
            .OrderBy(path => path, StringComparer.Ordinal)
            .Select(path => (Path.GetFileName(path), File.ReadAllText(path).Trim()))
            .ToList();
        if (Field(manifest, "license") == "MIT")
        {
            var licence = File.ReadAllText(MitLicence);
            var terms = licence.Substring(licence.IndexOf("Permission", StringComparison.Ordinal));
            texts.Insert(0, ("The MIT licence", terms.Trim()));
        }

        if (texts.Count == 0)
        {
            Log.LogError($"{manifest} comes with no licence's text, so its package cannot be shipped.");
        }

        return texts;
    }
}

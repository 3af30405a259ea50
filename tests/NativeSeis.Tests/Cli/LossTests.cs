using System.Diagnostics;
using System.Text.Json.Nodes;
using NativeSeis.Cli;
using NativeSeis.IO;
using NativeSeis.Tests.IO;

namespace NativeSeis.Tests.Cli;

/// <summary>No run destroys a file that it should not, and no file ends a run that should go on.</summary>
public sealed class LossTests : Sandbox
{
    private static readonly Fixture Plain = new() { Samples = 100 };

    [Theory]
    [InlineData("nearsurface @1.dat @2.dat")]
    [InlineData("groundroll @1.dat @o.sgy --report @2.dat")]
    [InlineData("groundroll @1.dat @o.sgy --map @2.dat")]
    public void OnlyARecordReplacesARecord(string line)
    {
        byte[][] records =
        [
            (Plain with { Format = 4 }).Seg2(),
            Plain.Segy()[..^7],
            Plain.Su(),
            (Plain with { Format = 0x8058 }).Segd(2),
        ];
        Put("1.dat", Plain.Segy());
        foreach (var record in records)
        {
            Put("2.dat", record);
            Refuses(1, line, "2.dat: it is a seismic record");
            Assert.Equal(record, File.ReadAllBytes(At("2.dat")));
        }
    }

    [Fact]
    public void AWriteProtectedFileStays()
    {
        Put("in.sgy", Plain.Segy());
        var kept = new FileInfo(Put("o.sgy", "keep")) { IsReadOnly = true };
        Refuses(1, "convert @in.sgy @o.sgy", "write-protected");
        Assert.Equal("keep", File.ReadAllText(kept.FullName));
        kept.IsReadOnly = false;
    }

    [SkippableTheory]
    [InlineData("- in.su < in.su")]
    [InlineData("in.su - >> in.su")]
    public void ARedirectedInputStays(string arguments)
    {
        Put("in.su", Plain.Su());
        Assert.Contains("already reads", Shell($"nativeseis groundroll {arguments} --method lowcut"));
        Assert.Equal(Plain.Su(), File.ReadAllBytes(At("in.su")));
    }

    [SkippableTheory]
    [InlineData("int fsync(int file) { errno = EDQUOT; return -1; }")]
    [InlineData(
        """
            static int synced = -1;
            int fsync(int file) { synced = file; return 0; }
            int close(int file) { int result = syscall(SYS_close, file); errno = EDQUOT; return file == synced ? -1 : result; }
            """
    )]
    public void AFullQuotaLeavesTheOldFile(string fault)
    {
        Skip.IfNot(File.Exists("/usr/bin/cc"), "there is no C compiler");
        Put("in.su", Plain.Su());
        Put("o.sgy", "good");
        Put("quota.c", "#include <errno.h>\n#include <sys/syscall.h>\n#include <unistd.h>\n" + fault);
        var said = Shell(
            "cc -shared -fPIC quota.c -o quota.so; export LD_PRELOAD=$PWD/quota.so; nativeseis convert in.su o.sgy"
        );
        Assert.Contains("o.sgy: it did not reach the disk", said);
        Assert.Equal("good", File.ReadAllText(At("o.sgy")));
        Assert.DoesNotContain(Files, name => name.EndsWith(".partial", StringComparison.Ordinal));
    }

    [SkippableFact]
    public void AFailureThatIsReportedOnceMidwayIsNotLost()
    {
        Skip.IfNot(File.Exists("/usr/bin/cc"), "there is no C compiler");
        var time = new Sampling(2000, 0.002);
        using (var writer = SeismicWriter.Create(At("in.sgy")))
        {
            writer.Write(new(time, Geometry.Line(1000, 10, 10)));
            writer.Complete();
        }

        Put(
            "once.c",
            "#include <errno.h>\nstatic int calls; int fsync(int file) { errno = EIO; return calls++ ? 0 : -1; }"
        );
        var said = Shell(
            "cc -shared -fPIC once.c -o once.so; export LD_PRELOAD=$PWD/once.so; nativeseis convert in.sgy o.sgy"
        );
        Assert.Contains("o.sgy: it did not reach the disk", said);
        Assert.False(File.Exists(At("o.sgy")));
    }

    [SkippableFact]
    public void QcFailsAFileThatItCannotName()
    {
        Put("in/a.sgy", Plain.Segy());
        var said = Shell("cp in/a.sgy \"in/$(printf 'b\\351.sgy')\"; nativeseis qc in --out qc; rm in/b*");
        Assert.Contains("its name is not UTF-8", said);
        Assert.Equal("fail", (string?)JsonNode.Parse(File.ReadLines(At("qc/shots.jsonl")).Last())!["status"]);
    }

    [Fact]
    public void QcGoesOnWhenThePageCannotBeReplaced()
    {
        Put("in/a.sgy", Plain.Segy());
        Directory.CreateDirectory(At("qc/data/shot-1.js"));
        Assert.Contains("the page is not up to date", Succeed("qc @in --out @qc").Error);
        Assert.Equal(3, File.ReadLines(At("qc/shots.jsonl")).Count());
    }

    [Fact]
    public void SeparateLandTakesAnEmptyShard()
    {
        Save("v.sgy", new(64, 0.004), Geometry.Line(32, 5, 5), Truth.Noise(32 * 64, 1, 1));
        File.Copy(At("v.sgy"), At("x.sgy"));
        Succeed("separate land --vx @x.sgy --vz @v.sgy --vp 1000 --vs 500 --shard 1/3 --out @parts");
        Assert.NotEmpty(Directory.GetFiles(At("parts"), "*.shard"));
    }

    /// <summary>The stand-in for sbatch runs each job at once, in another folder and with a bare environment.</summary>
    [SkippableFact]
    public void TheSlurmScriptNeedsNoEnvironmentAndKeepsTheArraysOptionsFromTheMerge()
    {
        Put("it's in.sgy", Plain.Segy());
        Put(
            "bin/sbatch",
            """
            #!/bin/sh
            for command; do :; done
            echo "$*" >> calls
            case $* in *--array=0-1*) tasks="0 1" ;; *) tasks=0 ;; esac
            for task in $tasks; do (cd / && env -i SLURM_ARRAY_TASK_ID=$task /bin/sh -c "$command" >&2); done
            echo 41
            """
        );
        var script = Path.Combine(AppContext.BaseDirectory, "slurm.sh");
        var said = Shell(
            $"chmod +x bin/sbatch; sh '{script}' \"it's in.sgy\" o.sgy 2 --dependency=afterok:7 -a 0-1 --mem 1G"
        );
        Assert.True(File.Exists(At("o.sgy")), said);
        Assert.Equal(3, Truth.Read(At("o.sgy")).Count);
        var merge = File.ReadAllLines(At("calls"))[1];
        Assert.Matches("^--dependency=afterok:41 .*merge.log --mem 1G --wrap", merge);
    }

    /// <summary>Runs a script in the folder, with the program on the path, and returns its error stream.</summary>
    private string Shell(string script)
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        var host = Path.Combine(
            System.Runtime.InteropServices.RuntimeEnvironment.GetRuntimeDirectory(),
            "../../../dotnet"
        );
        Put("bin/nativeseis", $"#!/bin/sh\nexec '{host}' '{typeof(Application).Assembly.Location}' \"$@\"\n");
        using var shell = Process.Start(
            new ProcessStartInfo("/bin/sh", ["-c", "chmod +x bin/nativeseis; PATH=$PWD/bin:$PATH; " + script])
            {
                WorkingDirectory = Folder,
                RedirectStandardError = true,
            }
        )!;
        return shell.StandardError.ReadToEnd();
    }
}

using NativeSeis.IO;
using NativeSeis.NearSurface;

namespace NativeSeis.Cli;

/// <summary>An output that is solved from a whole survey. It is opened before the work, and written after it.</summary>
internal sealed class SurveyFile(Job job, string path, SurveyProduct product)
{
    private readonly Stream file = job.CreateFile(path);

    public void Write(NearSurfaceSurvey survey, NearSurfaceMap map)
    {
        Job.Write(file, survey.Format(product, map));
        job.Shard?.Sums[path] = note => SurveyPayload.Write(survey, product, note);
    }
}

using NativeSeis.Figures;

switch (args)
{
    case ["pictures", var docs]:
        SeparationFigures.Make(new(docs));
        DeghostingFigure.Make(new(docs));
        ElasticFigure.Make(new(docs));
        SurveyTables.Picture(new(docs));
        return 0;
    case ["accuracy", var docs, var data]:
        RawRecordTables.Modelled(new(docs));
        LifelikeTables.Modelled(new(docs));
        if (!Directory.Exists(data))
        {
            Console.WriteLine($"{data} is absent, so the tables of the reference records are left as they are.");
            return 0;
        }

        RawRecordTables.Field(new(docs), data);
        CleanRecordTable.Make(new(docs), data);
        SurveyTables.Make(new(docs), data);
        LifelikeTables.Reference(new(docs), data);
        new SeparationTable(data).Make(new(docs));
        return 0;
    default:
        Console.Error.WriteLine("Give: pictures DOCS, or accuracy DOCS DATA.");
        return 2;
}

using NativeSeis.Figures;

var manual = new Manual(args is [var folder] ? folder : "docs");
SeparationFigures.Make(manual);
DeghostingFigure.Make(manual);
ElasticFigure.Make(manual);

// An angle bracket, in millimetres: legs of 60 and 50, 40 wide and 10 thick, with a fillet of
// radius 8 between them and a bolt hole in each.
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 60, 40, 50};
Box(2) = {10, -1, 10, 60, 42, 50};
BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
Fillet{3}{Curve In BoundingBox{9, -1, 9, 11, 41, 11}}{8}
body() = Volume{:};
Cylinder(11) = {42, 20, -1, 0, 0, 12, 6};
Cylinder(12) = {-1, 20, 34, 12, 0, 0, 6};
BooleanDifference(13) = {Volume{body()}; Delete;}{Volume{11, 12}; Delete;};
Physical Surface("walls") = Surface{:};
Physical Volume("bracket") = {13};

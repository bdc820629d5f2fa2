// A right-angled bend of radius 3 in a pipe of radii 0.7 and 1.
SetFactory("OpenCASCADE");
Torus(1) = {0, 0, 0, 3, 1, Pi / 2};
Torus(2) = {0, 0, 0, 3, 0.7, Pi / 2};
BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
ends() = Surface In BoundingBox{-0.1, 1, -2, 0.1, 5, 2};
ends() += Surface In BoundingBox{1, -0.1, -2, 5, 0.1, 2};
walls() = Surface{:};
walls() -= ends();
Physical Surface("ends") = ends();
Physical Surface("walls") = walls();
Physical Volume("pipe") = {3};

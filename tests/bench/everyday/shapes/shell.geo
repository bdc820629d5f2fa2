// The space between two spheres, of radii 0.5 and 1.
SetFactory("OpenCASCADE");
Sphere(1) = {0, 0, 0, 1};
Sphere(2) = {0, 0, 0, 0.5};
BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
inner() = Surface In BoundingBox{-0.6, -0.6, -0.6, 0.6, 0.6, 0.6};
outer() = Surface{:};
outer() -= inner();
Physical Surface("inner") = inner();
Physical Surface("outer") = outer();
Physical Volume("gap") = {3};

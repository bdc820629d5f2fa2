// The unit disk, with a round core off its centre.
SetFactory("OpenCASCADE");
Circle(1) = {0, 0, 0, 1};
Circle(2) = {0.3, 0, 0, 0.4};
Curve Loop(1) = {1};
Curve Loop(2) = {2};
Plane Surface(1) = {1, 2};
Curve Loop(11) = {2};
Plane Surface(2) = {11};
Physical Curve("outer") = {1};
Physical Surface("matrix") = {1};
Physical Surface("core") = {2};

// The cross-section of a steel pipe in a jacket of insulation, in metres.
SetFactory("OpenCASCADE");
Circle(1) = {0, 0, 0, 0.05};
Circle(2) = {0, 0, 0, 0.06};
Circle(3) = {0, 0, 0, 0.10};
Curve Loop(1) = {1};
Curve Loop(2) = {2};
Curve Loop(3) = {3};
Plane Surface(1) = {2, 1};
Plane Surface(2) = {3, 2};
Physical Curve("bore") = {1};
Physical Curve("jacket") = {3};
Physical Surface("steel") = {1};
Physical Surface("insulation") = {2};

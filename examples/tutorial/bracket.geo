// The source of bracket.step, in millimetres: a plate with two bolt holes, and a filleted boss with
// a bore. In the STEP file, the solid and the faces "base" and "bore" have been given those names.
SetFactory("OpenCASCADE");
Rectangle(1) = {-45, -22, 0, 90, 44, 10};
Extrude{0, 0, 8}{Surface{1};}
Cylinder(2) = {0, 0, 8, 0, 0, 22, 15};
BooleanUnion(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
Fillet{3}{Curve In BoundingBox{-16, -16, 7, 16, 16, 9}}{6}
Cylinder(11) = {0, 0, 4, 0, 0, 30, 9};
Cylinder(12) = {-33, 0, -1, 0, 0, 10, 4.5};
Cylinder(13) = {33, 0, -1, 0, 0, 10, 4.5};
BooleanDifference{Volume{1}; Delete;}{Volume{11:13}; Delete;}

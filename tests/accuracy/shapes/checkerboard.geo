// The four quadrants of a square.
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 1, 1};
Rectangle(2) = {-1, 0, 0, 1, 1};
Rectangle(3) = {-1, -1, 0, 1, 1};
Rectangle(4) = {0, -1, 0, 1, 1};
Coherence;
Physical Surface("odd") = {1, 3};
Physical Surface("even") = {2, 4};

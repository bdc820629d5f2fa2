// The square from (low, low) to (1, 1).
DefineConstant[low = 0];
Point(1) = {low, low, 0};
Point(2) = {1, low, 0};
Point(3) = {1, 1, 0};
Point(4) = {low, 1, 0};
For i In {1:4}
  Line(i) = {i, i % 4 + 1};
EndFor
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};

// The L-shape, extruded to the height 1.
Include "l-shape.geo";
Extrude {0, 0, 1} { Surface{1}; }

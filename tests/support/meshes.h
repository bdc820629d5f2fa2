/* Meshes that need no Gmsh. Their boundary vertices lie on the true shapes. The caller destroys
 * them. */
#ifndef TEST_MESHES_H
#define TEST_MESHES_H

#include <dgrod/mesh.h>

/* The unit square in 2 n^2 cells, two of which have two boundary faces. The face tags are 1 "left",
 * 2 "right", 3 "bottom" and 4 "top". */
dgrod_mesh *square_mesh(int n);

/* The unit disk in 6 rings^2 cells, with the face tag 1 "outer". */
dgrod_mesh *disk_mesh(int rings);

/* Radii 0.5 and 1, in 2 around layers cells on staggered rings. The face tags are 1 "outer" and
 * 2 "inner". */
dgrod_mesh *annulus_mesh(int around, int layers);

/* The same for r = r0 (0.9 + 0.1 cos 8 theta), with r0 = 0.5 and 1. */
dgrod_mesh *rose_mesh(int around, int layers);

/* The unit cube in 6 n^3 cells. The face tags are 1 "left" and 2 "right" in x, 3 "bottom" and
 * 4 "top" in y, 5 "back" and 6 "front" in z. */
dgrod_mesh *cube_mesh(int n);

/* The unit ball in 20 n^3 cells, with 20 n^2 faces in the tag 1 "outer". */
dgrod_mesh *ball_mesh(int n);

/* Radii 0.5 and 1, in 60 n^2 layers cells. The face tags are 1 "outer" and 2 "inner". */
dgrod_mesh *shell_mesh(int n, int layers);

#endif

/* Quadrature rules on mesh faces, true faces, true cells and gaps; geometry.h defines these.
 *
 * A rule's points are in space, and its weights include the Jacobian. Its normals, on a face, are
 * the cell's outward ones. `degree` is that of the polynomials in x that it is to integrate. Its
 * arrays belong to `pool`. No call is collective. */
#ifndef DGI_GEOMETRY_QUADRATURE_RULES_H
#define DGI_GEOMETRY_QUADRATURE_RULES_H

#include "geometry/geometry.h"

/* A Gauss rule on the mesh face. Both its cells get the same points in the same order. */
dgrod_status dgi_mesh_face_rule(dgi_pool *pool, const dgi_geometry *geometry, int32_t cell,
                                int face, int degree, dgi_rule *rule);

/* A rule on the true face, whether that is straight, curved or blended. It is exact to rounding in
 * 2D, and in 3D to well below the error of an element of half the degree. Both cells of the face
 * get the same points in the same order. */
dgrod_status dgi_true_face_rule(dgi_pool *pool, const dgi_geometry *geometry, int32_t cell,
                                int face, int degree, dgi_rule *rule);

/* That rule for a face in dgi_geometry::curved. It also allocates preimages[rule->count]: the
 * points of the mesh face whose images the rule's points are. */
dgrod_status dgi_curved_face_rule(dgi_pool *pool, const dgi_geometry *geometry, int32_t cell,
                                  int face, int degree, dgi_rule *rule, dgi_vec **preimages);

/* A rule, as accurate, on the cell with its true faces in place of the mesh faces in the set
 * `true_faces`. Its points may lie outside the true region.
 * In 2D it is the *radial rule*, on rays from an apex in the cell to the points of the faces'
 * rules. Its weights are positive if the true cell is star-shaped about the apex. In 3D it is the
 * straight cell's rule, followed by dgi_cell_gap_rule. */
dgrod_status dgi_true_cell_rule(dgi_pool *pool, const dgi_geometry *geometry, int32_t cell,
                                unsigned true_faces, int degree, dgi_rule *rule);

/* The same for a polynomial of the degree `depth`, where `degree` only says how closely the rule
 * follows the true faces in 3D. That takes far fewer points. */
dgrod_status dgi_true_cell_rule_of_depth(dgi_pool *pool, const dgi_geometry *geometry, int32_t cell,
                                         unsigned true_faces, int degree, int depth,
                                         dgi_rule *rule);

/* Adds the weights of that rule to *sum: the signed area or volume of the true cell. */
dgrod_status dgi_add_true_cell_measure(const dgi_geometry *geometry, int32_t cell,
                                       unsigned true_faces, int degree, double *sum);

/* In 2D, whether an apex is found about which that cell is star-shaped, as when its true faces stay
 * within it. It is always true in 3D. */
dgrod_status dgi_is_star_shaped(const dgi_geometry *geometry, int32_t cell, unsigned true_faces,
                                bool *is_star_shaped);

/* Whether a triangle with all its true faces is star-shaped by a wide margin. It goes by the bounds
 * on their gaps and normals, and so costs next to nothing. */
bool dgi_is_clearly_star_shaped(const dgi_geometry *geometry, int32_t cell);

/* A rule on the gaps of a set of faces. Its weights are positive where the true face lies outside
 * the straight cell, and negative where it cuts into it. */
dgrod_status dgi_cell_gap_rule(dgi_pool *pool, const dgi_geometry *geometry, int32_t cell,
                               unsigned faces, int degree, dgi_rule *rule);

/* The same with the degree `depth` across the gaps. */
dgrod_status dgi_gap_rule_of_depth(dgi_pool *pool, const dgi_geometry *geometry, int32_t cell,
                                   unsigned faces, int degree, int depth, dgi_rule *rule);

/* In 3D, an *edge strip* is the ruled surface between a mesh edge and its true edge. A mesh face
 * together with the strips of its edges has the same outline as the true face, so such faces can
 * stand in for true faces and still enclose a volume. Sets of edges have bits as in
 * dgi_geometry::curved_edges. */

/* A rule on the strips of those `edges` that are curved and belong to the face. Its weights are
 * positive, and its normals are oriented like the face's outward one. Across a strip, it has the
 * degree `depth`. */
dgrod_status dgi_edge_strip_rule(dgi_pool *pool, const dgi_geometry *geometry, int32_t cell,
                                 int face, unsigned edges, int degree, int depth, dgi_rule *rule);

/* The label of dgi_boundary_face_across an edge of the face, which is given by its bit. It is -1 if
 * there is no such face, or the edge is straight. */
int32_t dgi_label_across(const dgi_geometry *geometry, int32_t cell, int face, int bit);

/* The cell's curved edges that belong to a marked face, of this cell or of any other.
 * marks[dgi_boundary_mesh_size] is not 0 for those faces. */
unsigned dgi_edges_of_marked_faces(const dgi_geometry *geometry, int32_t cell,
                                   const uint8_t *marks);

#endif

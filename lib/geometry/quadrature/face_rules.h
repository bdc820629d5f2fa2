/* The parts from which the rules of rules.h are made, for this folder only. An *arc* is a curved
 * true face in 2D, and a *patch* is one in 3D. A `face` of type int32_t is an index in the boundary
 * mesh. No call is collective. */
#ifndef DGI_GEOMETRY_QUADRATURE_FACE_RULES_H
#define DGI_GEOMETRY_QUADRATURE_FACE_RULES_H

#include "geometry/binding.h"

/* dgi_gauss, for an n that may be too large. */
dgrod_status dgi_get_gauss(int n, int alpha, const dgi_gauss_table **table);
/* Allocates arrays for `count` points. The rule's own count starts at 0. */
dgrod_status dgi_allocate_rule(dgi_pool *pool, int count, bool with_normals, dgi_rule *rule);

/* The rules of dgi_curved_face_rule in 2D and in 3D. Their normals point the way of the boundary
 * mesh's. */
dgrod_status dgi_arc_rule(dgi_pool *pool, dgi_binding *binding, int32_t face, int degree,
                          dgi_rule *rule, dgi_vec **preimages);
dgrod_status dgi_patch_rule(dgi_pool *pool, dgi_binding *binding, int32_t face, int degree,
                            dgi_rule *rule, dgi_vec **preimages);
/* The rules on the gap of a face. Weights are positive on the side of the boundary mesh's
 * normal. `depth` is the degree across the gap. */
dgrod_status dgi_arc_gap_rule(dgi_pool *pool, dgi_binding *binding, int32_t face, int degree,
                              int depth, dgi_rule *rule);
dgrod_status dgi_patch_gap_rule(dgi_pool *pool, dgi_binding *binding, int32_t face, int degree,
                                int depth, dgi_rule *rule);
/* The rules on a blended face of a tetrahedron and on its gap, with the cell's outward normal.
 * Either may be NULL. */
dgrod_status dgi_blended_rules(dgi_pool *pool, const dgi_geometry *geometry, int32_t cell, int face,
                               int degree, dgi_rule *on_face, dgi_rule *on_gap);
/* The rule of dgi_true_cell_rule in 2D, for a set of faces that are all curved. */
dgrod_status dgi_radial_rule(dgi_pool *pool, const dgi_geometry *geometry, int32_t cell,
                             unsigned true_faces, int degree, dgi_rule *rule);

#endif

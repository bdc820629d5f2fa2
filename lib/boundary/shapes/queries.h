/* The operations on a shape of any kind. They are all that the rest of the library needs of the
 * true boundary. None is collective, and one fails only if a level set's callback does; a search
 * that merely finds nothing leaves `found` false. */
#ifndef DGI_BOUNDARY_SHAPES_QUERIES_H
#define DGI_BOUNDARY_SHAPES_QUERIES_H

#include "boundary/shape.h"

/* A phrase for messages, such as "the circle about (0, 0) of radius 1". */
dgi_text dgi_shape_describe(const dgi_shape *shape);

/* The point of the shape that is closest to x, to rounding, with the normal there. `scale` is
 * the size of the cells nearby. If `near` is a point of the shape within about that distance,
 * the search is local and fast. If it is NULL, the search is global.
 *
 * A bounded shape is extended smoothly a little beyond its rim: a curve by 1e-5 of its largest
 * coordinate, and a surface by 3% of its range. For an x farther out, the result is on the rim
 * of that extension. */
dgrod_status dgi_shape_closest(const dgi_shape *shape, dgi_vec x, double scale,
                               const dgi_shape_point *near, dgi_shape_point *closest);

/* Moves the finite points x[count] to their closest points, and sets normals[count], if the shape
 * has a closed form for that. Otherwise it returns false. */
bool dgi_shape_project(const dgi_shape *shape, int count, dgi_vec *x, dgi_vec *normals);

/* A global search for an x that is known to lie within the distance `enough` of the shape. It
 * tries further starting points, at a high cost, until it has a point that near. If *closest is
 * `found` on entry, it is only replaced by a point that is as close. */
dgrod_status dgi_shape_closest_exhaustive(const dgi_shape *shape, dgi_vec x, double scale,
                                          double enough, dgi_shape_point *closest);

/* In 2D, intersects the line through the point `through` along `direction` with the shorter arc
 * between two points `ends` of the shape. `through` lies on their chord, and of several
 * intersections the nearest to it is taken. The result is exact to rounding, and has its normal,
 * but may lack its parameter. */
dgrod_status dgi_shape_intersect(const dgi_shape *shape, const dgi_shape_point ends[2],
                                 dgi_vec through, dgi_vec direction, dgi_shape_point *intersection);

/* For a circle, an ellipse or a curve: its range of parameters, and its point at the parameter
 * t. For other kinds they return false and NaN. */
bool dgi_shape_range(const dgi_shape *shape, double range[2]);
dgi_vec dgi_shape_at(const dgi_shape *shape, double t);

#endif

/* The tolerances and limits of taking shapes out of Gmsh. */
#ifndef DGI_CAD_GMSH_THRESHOLDS_H
#define DGI_CAD_GMSH_THRESHOLDS_H

/* The half-width of the square that is sampled of a plane, over the diagonal of the face's bounding
 * box. A half would just cover the face. */
static const double plane_half_width = 0.55;

/* To measure how far a point of a shape's rim lies off the shape. All three are fractions of the
 * shape's size, and empirical. A distance below the first is rounding. A local search that ends
 * further away than the second may have found the wrong point, so the whole shape is searched. That
 * search stops at the first point within the third. */
static const double rim_rounding = 1e-13;
static const double rim_local_search_limit = 1e-5;
static const double rim_full_search_target = 1e-3;

/* The seconds without a sign of life after which the sampling of one entity counts as hung. */
static const double sampling_timeout = 60;

enum {
  /* The points along each curve of a shape's rim whose distance from it is measured. Empirical. */
  RIM_SAMPLES = 7,
  /* The error lines of Gmsh that go into one message. */
  MAX_REPORTED_ERRORS = 3
};

/* More than the address space of Gmsh and the libraries that it needs. With less to spare, a
 * failure to load them is put down to that. */
static const double gmsh_library_bytes = 600e6;

#endif

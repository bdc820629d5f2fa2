/* Measures the defects of a mesh face by face, and asks for smaller cells where they lie. */
#include "repair/mesh_quality.h"

#include "geometry/quadrature/rules.h"
#include "mesh/keys.h"
#include "repair/thresholds.h"
#include "rod/stability.h"
#include "rod/store.h"

/* The sums over the mesh. The first four are areas of faces, times (dim - 1)! as dgi_face_normal
 * gives them. The others are volumes, except that MILD_GAPS is such an area times two lengths. */
enum { AREA, LOSS, SEVERE_LOSS, COARSE, VOLUME, MILD_GAPS, VOLUME_ERROR, SUM_COUNT };

/* The size limit that would make a face fine enough. The gap's width s goes with the square of the
 * size. A block needs s N^2 below the height of its cell, which in a thin wall is the wall's
 * thickness, and it is stable up to the degree theta N. So the size must shrink by theta, and a
 * little more. The normal angle goes with the size itself. */
static dgi_size_limit limit_for(const dgrod_mesh *mesh, int32_t cell, int face, double theta,
                                double normal_angle) {
  ASSERT(theta >= 0 && theta <= 1);
  dgi_vec corners[3];
  (void)dgi_sorted_face_corners(mesh, cell, face, corners);
  const double longest = dgi_longest_edge(mesh->dim - 1, corners);
  const double factor = fmin(theta < 1 ? fmax(shrink_safety * theta, least_shrink_factor) : 1,
                             target_normal_angle / normal_angle);
  return (dgi_size_limit){dgi_face_centre(mesh, cell, face), 0.5 * longest, factor * longest};
}

/* How much the volume of a face's gap changes with the degree of the rule. That takes a hundred
 * searches on the surface, so it is kept for the meshes that splitting leads to. */
static dgrod_status estimate_volume_error(const dgrod_constraints *constraints, int32_t cell,
                                          int face, double *error) {
  const dgi_geometry *geometry = constraints->geometry;
  double difference = 0, *known = NULL;
  TRY(dgi_store_find_notes(constraints, cell, &known));
  *error = known[face];
  if (*error > 0) return DGROD_OK;
  TRY(dgi_add_true_cell_measure(geometry, cell, 1U << face, LOW_GAP_RULE_DEGREE, &difference));
  difference = -difference;
  TRY(dgi_add_true_cell_measure(geometry, cell, 1U << face, HIGH_GAP_RULE_DEGREE, &difference));
  *error = known[face] = fabs(difference);
  return DGROD_OK;
}

/* Adds a curved or coarse face to the sums, and to the limits if it is to shrink. */
static dgrod_status assess_face(dgi_pool *pool, const dgrod_constraints *constraints, int32_t cell,
                                int face, double area, double sums[SUM_COUNT],
                                dgi_mesh_quality *quality) {
  const dgi_geometry *geometry = constraints->geometry;
  const dgrod_mesh *mesh = geometry->mesh;
  const float *theta = constraints->theta[cell];
  const bool is_coarse = geometry->coarse[cell] >> face & 1U;
  const bool is_interface = mesh->cells[cell].neighbour[face] >= 0;
  const double weight = area * (mesh->dim == 2 || is_interface ? important_face_weight : 1);
  const double steady_loss = 1 - theta[DGI_STEADY_STATE];
  const double time_loss = mesh->dim == 3 ? time_only_weight * (1 - theta[DGI_TIME_DEPENDENT]) : 0;
  double normal_angle = dgi_face_normal_angle(geometry, cell, face), volume_error = 0;
  if (mesh->dim == 3 && normal_angle > target_normal_angle && !is_coarse)
    TRY(estimate_volume_error(constraints, cell, face, &volume_error));
  const int degree = constraints->element->degree;
  const long lost_steps = lround(DGI_STEPS_PER_DEGREE * degree * steady_loss);
  const bool is_mild = degree > 1 && !is_interface && lost_steps == DGI_STEPS_PER_DEGREE;
  sums[LOSS] += weight * (steady_loss + time_loss);
  sums[SEVERE_LOSS] += weight * ((is_mild ? 0 : steady_loss) + time_loss);
  if (is_mild)
    sums[MILD_GAPS] += area * dgi_cell_gap_width(geometry, cell) * dgi_cell_diameter(mesh, cell);
  sums[COARSE] += is_coarse ? area : 0;
  sums[VOLUME_ERROR] += volume_error;
  if (volume_error > large_gap_volume_error * area * dgi_cell_diameter(mesh, cell))
    normal_angle = fmax(normal_angle, 2 * target_normal_angle);
  if (theta[DGI_TIME_DEPENDENT] == 1 && normal_angle < steep_normal_angle) return DGROD_OK;
  RESERVE(pool, quality->limits, quality->limit_count + 1);
  quality->limits[quality->limit_count++] =
      limit_for(mesh, cell, face, theta[DGI_TIME_DEPENDENT], normal_angle);
  return DGROD_OK;
}

static dgrod_status assess_cells(dgi_pool *pool, dgrod_constraints *constraints,
                                 double sums[SUM_COUNT], dgi_mesh_quality *quality) {
  const dgi_geometry *geometry = constraints->geometry;
  const dgrod_mesh *mesh = geometry->mesh;
  RESERVE(pool, quality->limits, 1);
  TRY(dgi_find_thetas(pool, constraints));
  for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
    const unsigned shaped = geometry->curved[cell] | geometry->coarse[cell];
    const unsigned faces = shaped | dgi_boundary_faces(mesh, cell);
    const dgi_affine map = dgi_cell_affine(mesh, cell);
    sums[VOLUME] += map.jacobian / dgi_factorial(mesh->dim);
    for (int f = 0; faces >> f; f++) {
      const double area = dgi_norm(dgi_face_normal(&map, f));
      if (faces >> f & 1U) sums[AREA] += area;
      if (shaped >> f & 1U) TRY(assess_face(pool, constraints, cell, f, area, sums, quality));
    }
  }
  return DGROD_OK;
}

dgrod_status dgi_assess_mesh(dgi_pool *pool, dgrod_constraints *constraints,
                             dgi_mesh_quality *quality) {
  MPI_Comm comm = constraints->geometry->mesh->comm;
  double sums[SUM_COUNT] = {0};
  *quality = (dgi_mesh_quality){0};
  TRY(dgi_agree(comm, assess_cells(pool, constraints, sums, quality)));
  dgi_reduce(comm, sums, SUM_COUNT, MPI_DOUBLE, MPI_SUM);
  quality->loss = sums[LOSS] / sums[AREA];
  const double area_factor = dgi_factorial(constraints->geometry->mesh->dim - 1);
  const double thickness = 2 * sums[VOLUME] * area_factor / sums[AREA];
  quality->mild_gaps = sums[MILD_GAPS] / (area_factor * sums[VOLUME] * thickness);
  quality->severe_loss = sums[SEVERE_LOSS] / sums[AREA];
  quality->coarse_fraction = sums[COARSE] / sums[AREA];
  quality->measure_error = sums[VOLUME_ERROR] / sums[VOLUME];
  return DGROD_OK;
}

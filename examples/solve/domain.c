#include "problem.h"
#include "process.h"

#include <dgrod/petsc.h>

int mesh_dimension(const dgrod_mesh *mesh) {
  int32_t dimension = 0;
  require(dgrod_mesh_get_size(mesh, &dimension, NULL, NULL, NULL));
  return dimension;
}

static dgrod_status read_files(const options *o, dgrod_boundary *boundary, dgrod_mesh **mesh) {
  if (o->file_is_geometry) return dgrod_mesh_read_geometry(o->file, o->size, boundary, mesh);
  const dgrod_status status = dgrod_mesh_read(o->file, boundary, mesh);
  return status == DGROD_OK && o->geometry ? dgrod_boundary_read(boundary, o->geometry) : status;
}

static dgrod_status add_shape(dgrod_boundary *boundary, const curve_option *curve) {
  const char *tag = curve->tag;
  if (curve->shape == STRAIGHT) return dgrod_boundary_add_straight(boundary, tag);
  const double *v = curve->values->constants;
  switch (curve->shape) {
  case CIRCLE:
    return dgrod_boundary_add_circle(boundary, tag, v[0], v[1], v[2]);
  case ELLIPSE:
    return dgrod_boundary_add_ellipse(boundary, tag, v[0], v[1], v[2], v[3], v[4]);
  case SPHERE:
    return dgrod_boundary_add_sphere(boundary, tag, v[0], v[1], v[2], v[3]);
  case CYLINDER:
    return dgrod_boundary_add_cylinder(boundary, tag, v, v + 3, v[6]);
  default:
    return dgrod_boundary_add_level_set(boundary, tag, formula_evaluate, NULL, curve->values);
  }
}

static void add_fit(dgrod_boundary *boundary, const char *tag, const dgrod_mesh *mesh, results *r) {
  fit_result *fit = &r->fits[r->fit_count++];
  fit->tag = tag;
  require(dgrod_boundary_fit(boundary, tag, mesh, &fit->corners, &fit->error));
}

/* What has no tag covers the faces that are left, so it comes after the rest, and its fit last. */
static void add_curves(const options *o, const dgrod_mesh *mesh, dgrod_boundary *boundary,
                       results *r) {
  r->fits = allocate(o->curve_count, sizeof *r->fits);
  for (int pass = 0; pass < 3; pass++)
    for (const curve_option *curve = o->curves; curve < o->curves + o->curve_count; curve++) {
      if (pass != (curve->tag ? 0 : curve->shape == FIT ? 2 : 1)) continue;
      if (curve->shape == FIT)
        add_fit(boundary, curve->tag, mesh, r);
      else
        require(add_shape(boundary, curve));
    }
}

static void replace(dgrod_mesh **mesh, dgrod_mesh *successor) {
  dgrod_mesh_destroy(mesh);
  *mesh = successor;
}

dgrod_mesh *make_mesh(const options *o, dgrod_boundary *boundary, results *r) {
  dgrod_mesh *mesh = NULL, *next = NULL;
  require(is_root() ? read_files(o, boundary, &mesh) : DGROD_OK);
  if (is_parallel()) {
    require(dgrod_mesh_distribute(MPI_COMM_WORLD, mesh, boundary, &next));
    replace(&mesh, next);
  }
  add_curves(o, mesh, boundary, r);
  if (o->refine) {
    require(dgrod_mesh_refine(mesh, boundary, o->refine, &next));
    replace(&mesh, next);
  }
  return mesh;
}

/* Sews loose faces at the tightest tolerance that closes them. Each closed shell becomes a solid,
 * and a shell within another becomes a cavity. */
#include "cad/import/sewing.h"

#include "cad/gmsh/api.h"
#include "cad/import/thresholds.h"

#include <stdlib.h>

/* The length, area or volume of an entity. */
static double measure_of(int dim, int tag) {
  double mass = 0;
  int error = 0;
  GMSH_CALL(gmshModelOccGetMass, dim, tag, &mass, &error);
  return fabs(mass);
}

static bool is_pole(int curve) {
  return measure_of(1, curve) < pole_curve_length;
}

/* A shell is a set of surfaces that are joined by shared curves. */
typedef struct {
  dgi_gmsh_list surfaces;
  int *shell; /* [surfaces]: the index of one surface of its shell, which stands for that shell. */
  bool is_closed; /* No curve bounds only one surface. */
} shells;

typedef struct {
  int uses;    /* How often the curve bounds a surface. */
  int surface; /* The index of the first surface that it bounds. */
} curve_use;

static dgrod_status find_shells(dgi_pool *pool, shells *s) {
  curve_use *curves = NULL; /* By tag. */
  int last = 0;
  const int count = (int)(s->surfaces.length / 2);
  ALLOCATE(pool, s->shell, count);
  for (int i = 0; i < count; i++) {
    GMSH_LIST(rim);
    GMSH(gmshModelGetBoundary, s->surfaces.values + 2 * i, 2, &rim.values, &rim.length, 0, 0, 0);
    s->shell[i] = i;
    for (size_t k = 1; k < rim.length; k += 2) {
      const int curve = abs(rim.values[k]);
      RESERVE(pool, curves, curve + 1);
      if (curve > last) last = curve;
      if (curves[curve].uses++ == 0) curves[curve].surface = i;
      const int from = s->shell[i], to = s->shell[curves[curve].surface];
      for (int j = 0; j <= i && from != to; j++)
        if (s->shell[j] == from) s->shell[j] = to;
    }
  }
  /* A seam is used twice by its own surface. */
  s->is_closed = true;
  for (int curve = 1; curve <= last; curve++)
    s->is_closed &= curves[curve].uses != 1 || is_pole(curve);
  return DGROD_OK;
}

static dgrod_status add_solid(const shells *s, int shell) {
  SCRATCH(scratch);
  int *faces = NULL, error = 0;
  size_t count = 0;
  ALLOCATE(&scratch, faces, (int64_t)s->surfaces.length);
  for (size_t i = 0; i < s->surfaces.length / 2; i++)
    if (s->shell[i] == shell) faces[count++] = s->surfaces.values[2 * i + 1];
  int loop = GMSH_CALL(gmshModelOccAddSurfaceLoop, faces, count, -1, 0, &error);
  if (!error) GMSH_CALL(gmshModelOccAddVolume, &loop, 1, -1, &error);
  return error ? GMSH_FAIL(gmshModelOccAddVolume) : DGROD_OK;
}

/* The tag of the solid `outer` less the solid `inner`, or 0 unless that is exactly one solid. With
 * `replaces`, the two are removed. The lists are not freed, since the child process ends soon. */
static int subtract(int outer, int inner, bool replaces) {
  int *result = NULL, **map = NULL, error = 0;
  size_t length = 0, *lengths = NULL, count = 0;
  GMSH_CALL(gmshModelOccCut, (int[]){3, outer}, 2, (int[]){3, inner}, 2, &result, &length, &map,
            &lengths, &count, -1, replaces, replaces, &error);
  return !error && length == 2 ? result[1] : 0;
}

static bool box_encloses(int outer, int inner) {
  double box[2][6];
  int error = 0;
  bool encloses = true;
  for (int k = 0; k < 2; k++)
    GMSH_CALL(gmshModelOccGetBoundingBox, 3, k ? inner : outer, box[k], box[k] + 1, box[k] + 2,
              box[k] + 3, box[k] + 4, box[k] + 5, &error);
  for (int k = 0; k < 3; k++) encloses &= box[0][k] < box[1][k] && box[1][k + 3] < box[0][k + 3];
  return encloses;
}

static int by_falling_volume(const void *a, const void *b) {
  const double first = measure_of(3, *(const int *)a), second = measure_of(3, *(const int *)b);
  return first != second ? (first < second) - (first > second) : *(const int *)a - *(const int *)b;
}

/* Subtracts each of solids[count] from the one that it lies in. The largest are handled first, so a
 * solid within a cavity is by then inside nothing, and stays a solid. */
static dgrod_status cut_cavities(int count, int *solids) {
  qsort(solids, (size_t)count, sizeof *solids, by_falling_volume);
  for (int j = 1; j < count; j++)
    for (int i = 0; i < j && solids[j]; i++) {
      if (!solids[i] || !box_encloses(solids[i], solids[j])) continue;
      const int rest = subtract(solids[i], solids[j], false);
      const double lost = rest ? measure_of(3, solids[i]) - measure_of(3, rest) : 0;
      if (rest && rest != solids[i]) GMSH(gmshModelOccRemove, (int[]){3, rest}, 2, 1);
      if (fabs(lost / measure_of(3, solids[j]) - 1) > cavity_volume_tolerance) continue;
      solids[i] = subtract(solids[i], solids[j], true);
      solids[j] = 0;
    }
  return dgi_gmsh_synchronize();
}

static dgrod_status add_solids(const shells *s) {
  for (int i = 0; i < (int)(s->surfaces.length / 2) && s->is_closed; i++)
    if (s->shell[i] == i) TRY(add_solid(s, i));
  return DGROD_OK;
}

/* Sews the surfaces, and adds their solids if they close. */
static dgrod_status sew(dgi_gmsh_list surfaces, double extent, bool *is_closed) {
  SCRATCH(scratch);
  shells s = {.surfaces = surfaces};
  TRY(find_shells(&scratch, &s));
  for (int digits = MOST_SEWING_DIGITS; digits >= FEWEST_SEWING_DIGITS && !s.is_closed; digits--) {
    GMSH_LIST(healed);
    GMSH(gmshModelOccHealShapes, &healed.values, &healed.length, s.surfaces.values,
         s.surfaces.length, extent * pow(10, -digits), 0, 0, 0, 1, 0);
    TRY(dgi_gmsh_synchronize());
    s.surfaces.length = 0;
    ALLOCATE(&scratch, s.surfaces.values, (int64_t)healed.length);
    for (size_t i = 0; i < healed.length; i += 2)
      for (size_t k = 0; k < 2 && healed.values[i] == 2; k++)
        s.surfaces.values[s.surfaces.length++] = healed.values[i + k];
    TRY(find_shells(&scratch, &s));
  }
  *is_closed = s.is_closed;
  return add_solids(&s);
}

/* The curves that have been met once only. Loose faces each have their own copy of a curve, so a
 * curve is known by its centre and its length. */
typedef struct {
  int count;
  struct {
    dgi_vec centre;
    double length;
  } * curves;
} unpaired_curves;

/* Removes the curve from the list if it is there, and otherwise adds it. */
static dgrod_status toggle_curve(dgi_pool *pool, unpaired_curves *rim, int curve) {
  const double length = measure_of(1, curve), tolerance = length * pow(10, -FEWEST_SEWING_DIGITS);
  dgi_vec centre;
  GMSH(gmshModelOccGetCenterOfMass, 1, curve, centre.x, centre.x + 1, centre.x + 2);
  for (int i = 0; i < rim->count; i++)
    if (fabs(rim->curves[i].length - length) < tolerance &&
        dgi_distance(rim->curves[i].centre, centre) < tolerance) {
      rim->curves[i] = rim->curves[--rim->count];
      return DGROD_OK;
    }
  RESERVE(pool, rim->curves, rim->count + 1);
  rim->curves[rim->count].centre = centre;
  rim->curves[rim->count++].length = length;
  return DGROD_OK;
}

/* Bodies that touch must not be sewn to each other. Files list them one after the other, so a body
 * ends with the surface that leaves no curve unpaired. (*is_last)[surfaces] marks those. */
static dgrod_status find_body_ends(dgi_pool *pool, dgi_gmsh_list surfaces, bool **is_last) {
  unpaired_curves open = {0};
  ALLOCATE(pool, *is_last, (int64_t)surfaces.length / 2);
  for (size_t i = 0; i < surfaces.length; i += 2) {
    GMSH_LIST(rim);
    GMSH(gmshModelGetBoundary, surfaces.values + i, 2, &rim.values, &rim.length, 0, 0, 0);
    for (size_t k = 1; k < rim.length; k += 2)
      if (!is_pole(abs(rim.values[k]))) TRY(toggle_curve(pool, &open, abs(rim.values[k])));
    (*is_last)[i / 2] = open.count == 0 || i + 2 == surfaces.length;
  }
  return DGROD_OK;
}

/* Counts the surfaces that bound no solid, and removes them if asked to. */
static dgrod_status find_loose_faces(bool removes, int *count) {
  GMSH_LIST(surfaces);
  GMSH(gmshModelGetEntities, &surfaces.values, &surfaces.length, 2);
  *count = 0;
  for (size_t i = 0; i < surfaces.length; i += 2) {
    GMSH_LIST(above);
    GMSH_LIST(below);
    GMSH(gmshModelGetAdjacencies, 2, surfaces.values[i + 1], &above.values, &above.length,
         &below.values, &below.length);
    if (above.length == 0 && removes) GMSH(gmshModelOccRemove, surfaces.values + i, 2, 1);
    *count += above.length == 0;
  }
  return DGROD_OK;
}

/* The shells of all surfaces that the model has now. */
static dgrod_status find_all_shells(dgi_pool *pool, shells *s) {
  GMSH_LIST(all);
  TRY(dgi_gmsh_synchronize());
  GMSH(gmshModelGetEntities, &all.values, &all.length, 2);
  ALLOCATE(pool, s->surfaces.values, (int64_t)all.length);
  for (size_t i = 0; i < all.length; i++) s->surfaces.values[i] = all.values[i];
  s->surfaces.length = all.length;
  return find_shells(pool, s);
}

/* Body k lies k `spacing` along x from its place. `origin` is the x of any point of the model,
 * from before the bodies were moved. */
static dgrod_status move_bodies_back(dgi_gmsh_list surfaces, int body_count, double origin,
                                     double spacing) {
  SCRATCH(scratch);
  int *body = NULL, *moved = NULL; /* [surfaces], and a list of entities. */
  ALLOCATE(&scratch, body, (int64_t)surfaces.length / 2);
  ALLOCATE(&scratch, moved, (int64_t)surfaces.length);
  for (size_t i = 0; i < surfaces.length; i += 2) {
    dgi_vec centre;
    GMSH(gmshModelOccGetCenterOfMass, 2, surfaces.values[i + 1], centre.x, centre.x + 1,
         centre.x + 2);
    body[i / 2] = (int)lround((centre.x[0] - origin) / spacing);
  }
  for (int k = 1; k < body_count; k++) {
    size_t length = 0;
    for (size_t i = 0; i < surfaces.length; i++)
      if (body[i / 2] == k) moved[length++] = surfaces.values[i];
    GMSH(gmshModelOccTranslate, moved, length, -k * spacing, 0, 0);
  }
  return DGROD_OK;
}

/* Sews the whole model, whose bodies have been moved apart, puts them back, and adds their solids
 * if they close. */
static dgrod_status sew_model(double extent, int body_count, double origin, bool *is_closed) {
  SCRATCH(scratch);
  shells s = {0};
  TRY(find_all_shells(&scratch, &s));
  for (int digits = MOST_SEWING_DIGITS; digits >= FEWEST_SEWING_DIGITS && !s.is_closed; digits--) {
    GMSH_LIST(healed);
    GMSH(gmshModelOccHealShapes, &healed.values, &healed.length, NULL, 0, extent * pow(10, -digits),
         0, 0, 0, 1, 0);
    TRY(find_all_shells(&scratch, &s));
  }
  TRY(move_bodies_back(s.surfaces, body_count, origin, body_spacing * extent));
  TRY(find_all_shells(&scratch, &s));
  *is_closed = s.is_closed;
  return add_solids(&s);
}

/* Gmsh 4.8 sews the surfaces of a list to each other, so each body is sewn on its own. Later
 * versions, such as 4.15, can sew only the whole model, and renumber it. There the bodies are moved
 * apart meanwhile, and are then known by their places. */
static dgrod_status sew_bodies(double extent, bool *is_closed) {
  const bool sews_lists = !DGI_GMSH_AT_LEAST(4, 9);
  SCRATCH(scratch);
  GMSH_LIST(surfaces);
  bool *is_last = NULL;
  int body_count = 0;
  dgi_vec origin;
  GMSH(gmshModelGetEntities, &surfaces.values, &surfaces.length, 2);
  if (surfaces.length == 0) return DGROD_OK;
  GMSH(gmshModelOccGetCenterOfMass, 2, surfaces.values[1], origin.x, origin.x + 1, origin.x + 2);
  TRY(find_body_ends(&scratch, surfaces, &is_last));
  for (size_t first = 0, end = 2; end <= surfaces.length && *is_closed; end += 2) {
    if (!is_last[end / 2 - 1]) continue;
    const dgi_gmsh_list body = {surfaces.values + first, end - first};
    if (sews_lists)
      TRY(sew(body, extent, is_closed));
    else if (body_count > 0)
      GMSH(gmshModelOccTranslate, body.values, body.length, body_count * (body_spacing * extent), 0,
           0);
    body_count++;
    first = end;
  }
  return sews_lists ? DGROD_OK : sew_model(extent, body_count, origin.x[0], is_closed);
}

static dgrod_status make_solids(double extent) {
  GMSH_LIST(solids);
  bool is_closed = true;
  int replaced = 0;
  TRY(sew_bodies(extent, &is_closed));
  TRY(dgi_gmsh_synchronize());
  GMSH(gmshModelGetEntities, &solids.values, &solids.length, 3);
  const int count = (int)(solids.length / 2);
  if (!is_closed || count == 0) {
    if (count > 0) GMSH(gmshModelOccRemove, solids.values, solids.length, 0);
    return dgi_gmsh_synchronize();
  }
  /* Sewing drops the curves at poles. A solid gets repaired copies of those faces, and the
   * originals are left over. */
  TRY(find_loose_faces(true, &replaced));
  for (int i = 0; i < count; i++) solids.values[i] = solids.values[2 * i + 1];
  dgi_log(DGROD_LOG_INFO, "the file holds loose faces, which were sewn into %d shells", count);
  return cut_cavities(count, solids.values);
}

dgrod_status dgi_gmsh_sew_faces(double extent) {
  int error = 0, loose = 0;
  if (GMSH_CALL(gmshModelGetDimension, &error) < 3) return make_solids(extent);
  TRY(find_loose_faces(false, &loose));
  if (loose > 0)
    dgi_log(DGROD_LOG_WARNING,
            "%d faces of the model belong to none of its solids, and are left out; if they are "
            "meant as a body, export that as a solid too",
            loose);
  return DGROD_OK;
}

/* Calls of Gmsh that several files need, with their results checked and their memory freed. */
#include "cad/gmsh/api.h"

void dgi_gmsh_set_message(const char *function) {
  GMSH_OWNED char *text = NULL;
  int error = 0;
  GMSH_CALL(gmshLoggerGetLastError, &text, &error);
  dgi_set_message("Gmsh failed in %s: %s", function, text && *text ? text : "it gave no reason");
}

dgrod_status dgi_gmsh_synchronize(void) {
  int error = 0;
  GMSH_CALL(gmshModelOccSynchronize, &error);
  return error ? GMSH_FAIL(gmshModelOccSynchronize) : DGROD_OK;
}

dgrod_status dgi_gmsh_bounding_box(int dim, int tag, dgi_box *box) {
  double *low = box->low.x, *high = box->high.x;
  GMSH(gmshModelGetBoundingBox, dim, tag, low, low + 1, low + 2, high, high + 1, high + 2);
  return DGROD_OK;
}

dgrod_status dgi_gmsh_parameter_ranges(int dim, int tag, double ranges[2][2]) {
  ASSERT(dim == 1 || dim == 2);
  GMSH_OWNED double *low = NULL;
  GMSH_OWNED double *high = NULL;
  size_t low_count = 0, high_count = 0;
  GMSH(gmshModelGetParametrizationBounds, dim, tag, &low, &low_count, &high, &high_count);
  if (low_count != (size_t)dim || high_count != low_count)
    return GMSH_FAIL(gmshModelGetParametrizationBounds);
  for (int k = 0; k < dim; k++) ranges[k][0] = low[k], ranges[k][1] = high[k];
  return DGROD_OK;
}

dgrod_status dgi_gmsh_evaluate(int dim, int tag, int count, const double *parameters,
                               dgi_vec *points) {
  GMSH_OWNED double *x = NULL;
  size_t length = 0;
  GMSH(gmshModelGetValue, dim, tag, (double *)parameters, (size_t)count * (size_t)dim, &x, &length);
  if (length != 3 * (size_t)count) return GMSH_FAIL(gmshModelGetValue);
  for (int i = 0; i < count; i++) points[i] = dgi_vec_load(3, x + 3 * i);
  return DGROD_OK;
}

dgrod_status dgi_gmsh_list_simplices(dgi_pool *pool, int dim, int tag, int64_t *count,
                                     dgi_raw_node **corners) {
  ASSERT(dim == 1 || dim == 2);
  GMSH_OWNED size_t *numbers = NULL;
  GMSH_OWNED double *x = NULL;
  GMSH_OWNED double *parameters = NULL;
  size_t number_count = 0, length = 0, parameter_count = 0;
  const int code = dim; /* The MSH code of a line is 1, and that of a triangle 2. */
  GMSH(gmshModelMeshGetNodesByElementType, code, &numbers, &number_count, &x, &length, &parameters,
       &parameter_count, tag, 0);
  if (length != 3 * number_count) return GMSH_FAIL(gmshModelMeshGetNodesByElementType);
  *count = (int64_t)number_count / (dim + 1);
  ALLOCATE(pool, *corners, (int64_t)number_count);
  for (size_t i = 0; i < number_count; i++)
    (*corners)[i] = (dgi_raw_node){(int64_t)numbers[i], dgi_vec_load(3, x + 3 * i)};
  return DGROD_OK;
}

dgrod_status dgi_gmsh_list_inner_nodes(dgi_pool *pool, int dim, int tag, int64_t *count,
                                       int64_t **numbers) {
  GMSH_OWNED size_t *found = NULL;
  GMSH_OWNED double *x = NULL;
  GMSH_OWNED double *parameters = NULL;
  size_t found_count = 0, length = 0, parameter_count = 0;
  GMSH(gmshModelMeshGetNodes, &found, &found_count, &x, &length, &parameters, &parameter_count, dim,
       tag, 0, 0);
  *count = (int64_t)found_count;
  ALLOCATE(pool, *numbers, *count);
  for (size_t i = 0; i < found_count; i++) (*numbers)[i] = (int64_t)found[i];
  return DGROD_OK;
}

dgrod_status dgi_gmsh_get_periodicity(dgi_pool *pool, int dim, int tag,
                                      dgi_gmsh_periodicity *periodicity) {
  GMSH_OWNED size_t *copies = NULL;
  GMSH_OWNED size_t *masters = NULL;
  GMSH_OWNED double *transform = NULL; /* [4][4] */
  size_t count = 0, master_count = 0, length = 0;
  *periodicity = (dgi_gmsh_periodicity){.master = tag};
  GMSH(gmshModelMeshGetPeriodicNodes, dim, tag, &periodicity->master, &copies, &count, &masters,
       &master_count, &transform, &length, 0);
  if (length == 16) memcpy(periodicity->transform, transform, sizeof periodicity->transform);
  if (count == 0 || count != master_count) return DGROD_OK;
  periodicity->pair_count = (int64_t)count;
  ALLOCATE(pool, periodicity->nodes, 2 * (int64_t)count);
  for (size_t i = 0; i < count; i++) {
    periodicity->nodes[2 * i] = (int64_t)masters[i];
    periodicity->nodes[2 * i + 1] = (int64_t)copies[i];
  }
  return DGROD_OK;
}

/* Rules on true faces and their gaps in 2D. An arc is a graph over its chord e, so with the chord's
 * parameter xi in [0, 1],
 *
 *     ds = |e| dxi / (n . n_chord).
 *
 * The chord is cut into *panels*, over each of which the arc is a polynomial to rounding, and each
 * panel gets a Gauss rule. One panel does for a smooth arc; a spline needs a cut at each knot. */
#include "geometry/binding.h"
#include "geometry/quadrature/face_rules.h"
#include "geometry/quadrature/thresholds.h"

#include <string.h>

/* The degree of a panel that no polynomial resolves. */
enum { UNRESOLVED = -1 };

/* The panels of one arc that have been found so far, from xi = 0 on. */
typedef struct {
  const dgi_binding *binding;
  int32_t face;
  double cosine[2 * MAX_PANEL_DEGREE]; /* cos(pi i / MAX_PANEL_DEGREE) */
  int test_count, count;
  dgi_panel panels[MAX_PANELS];
} panel_search;

/* The slope of the arc over its chord, and its length per unit of chord, at the Chebyshev-Lobatto
 * points of a panel. */
typedef struct {
  double slope[MAX_PANEL_DEGREE + 1], length[MAX_PANEL_DEGREE + 1];
} samples;

static dgrod_status arc_point(const dgi_binding *binding, int32_t face, double xi, dgi_vec *x,
                              dgi_vec *normal) {
  const double lambda[3] = {1 - xi, xi, 0};
  return dgi_map_face(binding, face, lambda, x, normal);
}

static dgrod_status sample(const panel_search *search, const dgi_panel *panel, int i, samples *s) {
  const dgi_vec up = search->binding->boundary_mesh.faces[search->face].normal;
  const double xi = panel->first + 0.5 * (1 - search->cosine[i]) * (panel->last - panel->first);
  dgi_vec x, normal;
  TRY(arc_point(search->binding, search->face, xi, &x, &normal));
  s->length[i] = 1 / dgi_dot(normal, up);
  s->slope[i] = dgi_cross(normal, up).x[2] * s->length[i];
  return DGROD_OK;
}

/* Sets envelope[n + 1]: entry k is the largest Chebyshev coefficient from k on, of the two
 * interpolants of degree n. */
static void find_envelope(const panel_search *search, const samples *s, int n, double *envelope) {
  double largest = 0;
  for (int k = n; k >= 0; k--) {
    double slope = 0, length = 0;
    for (int i = 0; i <= MAX_PANEL_DEGREE; i += MAX_PANEL_DEGREE / n) {
      const double weight =
          (i % MAX_PANEL_DEGREE ? 2.0 : 1.0) / n * search->cosine[k * i % (2 * MAX_PANEL_DEGREE)];
      slope += weight * s->slope[i];
      length += weight * (s->length[i] - 1);
    }
    envelope[k] = largest = fmax(largest, fmax(fabs(slope), fabs(length)));
  }
}

/* Sets panel->degree to the degree after which the coefficients are negligible, or to
 * UNRESOLVED. */
static dgrod_status find_degree(panel_search *search, dgi_panel *panel) {
  const double noise =
      panel_noise_roundings * search->binding->rounding / search->binding->faces[search->face].size;
  double tolerance = fmax(panel_tolerance, noise) / (panel->last - panel->first);
  double envelope[MAX_PANEL_DEGREE + 1], earlier_tail = INFINITY;
  samples s;
  search->test_count++;
  panel->degree = UNRESOLVED;
  for (int n = FIRST_PANEL_DEGREE; n <= MAX_PANEL_DEGREE; n *= 2) {
    for (int i = 0; i <= MAX_PANEL_DEGREE; i += MAX_PANEL_DEGREE / n)
      if (n == FIRST_PANEL_DEGREE || i % (2 * MAX_PANEL_DEGREE / n))
        TRY(sample(search, panel, i, &s));
    find_envelope(search, &s, n, envelope);
    const double tail = envelope[n - 2];
    /* Last coefficients that stop falling are the noise of normals that come from finite
     * differences. */
    if (tail < max_panel_noise && tail > stagnation_ratio * earlier_tail)
      tolerance = fmax(tolerance, noise_allowance * tail);
    earlier_tail = tail;
    if (!(tail <= tolerance)) continue;
    panel->degree = 0;
    while (panel->degree < n - 2 && envelope[panel->degree + 1] > tolerance) panel->degree++;
    break;
  }
  return DGROD_OK;
}

/* Adds a panel, or joins it to the one before if a polynomial resolves both. Halving closes in on
 * the knot of a spline, and joining undoes the cuts that were made on the way there. */
static dgrod_status append(panel_search *search, dgi_panel panel) {
  if (search->count > 0) {
    dgi_panel joined = {search->panels[search->count - 1].first, panel.last, UNRESOLVED};
    if (search->test_count < MAX_PANEL_TESTS) TRY(find_degree(search, &joined));
    if (joined.degree != UNRESOLVED || search->count == MAX_PANELS) {
      panel = joined;
      search->count--;
    }
  }
  if (panel.degree == UNRESOLVED) panel.degree = MAX_PANEL_DEGREE;
  ASSERT(search->count < MAX_PANELS);
  search->panels[search->count++] = panel;
  return DGROD_OK;
}

/* Covers the interval from `first` to `last` with panels, by halving it as often as needed. */
static dgrod_status resolve(panel_search *search, double first, double last) {
  dgi_panel panel = {first, last, UNRESOLVED};
  TRY(find_degree(search, &panel));
  /* A face with very many knots gets an even share of the effort for each part. */
  const bool affordable = search->test_count < MAX_PANEL_TESTS * last &&
                          search->count < (MAX_PANELS - RESERVED_PANELS) * last + INITIAL_PANELS;
  if (panel.degree != UNRESOLVED ||
      last - first < (affordable ? least_panel_width : least_panel_width_over_budget))
    return append(search, panel);
  TRY(resolve(search, first, 0.5 * (first + last)));
  return resolve(search, 0.5 * (first + last), last);
}

static dgrod_status find_panels(dgi_binding *binding, int32_t face) {
  panel_search search = {.binding = binding, .face = face};
  for (int i = 0; i <= MAX_PANEL_DEGREE; i++)
    search.cosine[i] = search.cosine[(2 * MAX_PANEL_DEGREE - i) % (2 * MAX_PANEL_DEGREE)] =
        cos(DGI_PI * i / MAX_PANEL_DEGREE);
  TRY(resolve(&search, 0, 1));
  ALLOCATE(&binding->pool, binding->faces[face].panels, search.count);
  memcpy(binding->faces[face].panels, search.panels, search.count * sizeof *search.panels);
  binding->faces[face].panel_count = search.count;
  return DGROD_OK;
}

/* The number of Gauss points for a panel. On a narrow one, a polynomial of `degree` is one of a
 * lower degree to rounding: Markov's inequality bounds its Taylor terms. */
static int points_on(const dgi_panel *panel, int degree) {
  const double width = panel->last - panel->first;
  int effective_degree = 0;
  for (double term = width; effective_degree < degree && term > negligible_term; effective_degree++)
    term *= (double)degree * degree * width /
            (2.0 * (effective_degree + 1) * (2 * effective_degree + 1));
  const int count = (effective_degree + panel->degree) / 2 + 2;
  return count < DGI_MAX_GAUSS_POINTS ? count : DGI_MAX_GAUSS_POINTS;
}

dgrod_status dgi_arc_rule(dgi_pool *pool, dgi_binding *binding, int32_t face, int degree,
                          dgi_rule *rule, dgi_vec **preimages) {
  const dgi_boundary_mesh_face *mesh_face = &binding->boundary_mesh.faces[face];
  const dgi_true_face *true_face = &binding->faces[face];
  const double length = dgi_distance(mesh_face->points[0], mesh_face->points[1]);
  if (true_face->panel_count == 0) TRY(find_panels(binding, face));
  int count = 0;
  for (int p = 0; p < true_face->panel_count; p++)
    count += points_on(&true_face->panels[p], degree);
  TRY(dgi_allocate_rule(pool, count, true, rule));
  ALLOCATE(pool, *preimages, count);
  for (int p = 0; p < true_face->panel_count; p++) {
    const dgi_panel *panel = &true_face->panels[p];
    const double width = panel->last - panel->first;
    const int n = points_on(panel, degree);
    const dgi_gauss_table *gauss = NULL;
    TRY(dgi_get_gauss(n, 0, &gauss));
    for (int i = 0; i < n; i++) {
      const int q = rule->count++;
      const double xi = panel->first + width * gauss->x[i];
      TRY(arc_point(binding, face, xi, &rule->x[q], &rule->normal[q]));
      (*preimages)[q] = dgi_point_on_face(2, mesh_face, (const double[]){1 - xi, xi, 0});
      rule->weight[q] =
          length * width * gauss->weight[i] / dgi_dot(rule->normal[q], mesh_face->normal);
    }
  }
  return DGROD_OK;
}

/* Each point of the arc's rule gets a Gauss rule on the segment from its preimage to it. */
dgrod_status dgi_arc_gap_rule(dgi_pool *pool, dgi_binding *binding, int32_t face, int degree,
                              int depth, dgi_rule *rule) {
  SCRATCH(scratch);
  const dgi_vec up = binding->boundary_mesh.faces[face].normal;
  const int layers = (depth < degree ? depth + 2 : degree) / 2 + 1;
  const dgi_gauss_table *gauss = NULL;
  dgi_rule arc;
  dgi_vec *preimages = NULL;
  TRY(dgi_get_gauss(layers, 0, &gauss));
  TRY(dgi_arc_rule(&scratch, binding, face, degree + 1, &arc, &preimages));
  TRY(dgi_allocate_rule(pool, arc.count * layers, false, rule));
  for (int q = 0; q < arc.count; q++) {
    const dgi_vec shift = dgi_sub(arc.x[q], preimages[q]);
    const double area = arc.weight[q] * dgi_dot(arc.normal[q], up) * dgi_dot(shift, up);
    for (int k = 0; k < layers; k++) {
      rule->x[rule->count] = dgi_add_scaled(preimages[q], gauss->x[k], shift);
      rule->weight[rule->count++] = area * gauss->weight[k];
    }
  }
  return DGROD_OK;
}

/* With l halvings, a cell becomes c(l) cells, and its share of the error falls like 2^(-rate l).
 * The plan minimises the sum of c(l) + price share(l), and finds the price of error by bisection.
 * All logarithms are to the base 2. */
#include "adapt/plan.h"

#include "adapt/thresholds.h"
#include "core/events.h"

/* A share has three terms, which fall at different rates: the local one, the pollution, and the
 * junction and point shares together. */
enum { TERM_COUNT = 3 };

typedef struct {
  double share[TERM_COUNT]; /* At the plan's degree, and with no refinement. */
  double rate[TERM_COUNT];
  /* The logarithm of the price from which each term makes refinement pay. */
  double threshold[TERM_COUNT];
  int growth; /* The dimension of the focus: its cells grow like 2^(growth l). */
  uint8_t focus;
  double most; /* The most halvings in this round. */
  double paid; /* The most that count as cost. */
} forecast;

/* A cell at a corner has a second forecast, for the layers that grading leaves behind. */
typedef struct {
  forecast own, layers;
} cell_forecast;

/* The cells that grading towards a focus adds with each halving, for each cell at the focus. */
static double cells_after(int dim, int growth, double halvings) {
  const double at_focus = growth ? (exp2(growth * halvings) - 1) / (exp2(growth) - 1) : halvings;
  return 1 + cells_per_halving[dim == 3][growth] * at_focus;
}

static double total_error(const dgi_planning *p) {
  double sum = 0;
  for (int path = 0; path < DGI_PATH_COUNT; path++)
    sum += p->weights[path] * p->model->totals[path];
  return sum;
}

/* The local shares are squares. Divided by twice their root sum, `level`, they add up like the
 * others. */
static void weigh_shares(const dgi_planning *p, int32_t cell, double level, double *share) {
  const double *raw = p->model->shares[cell], *weights = p->weights;
  share[0] = level > 0 ? raw[DGI_LOCAL] * weights[DGI_LOCAL] * weights[DGI_LOCAL] / (2 * level) : 0;
  share[1] = raw[DGI_POLLUTION] * weights[DGI_POLLUTION];
  share[2] = raw[DGI_JUNCTION] * weights[DGI_JUNCTION] + raw[DGI_POINT] * weights[DGI_POINT];
}

/* Completes a forecast whose indicator has that order in h, and is first multiplied by `gain`. */
static forecast scale_forecast(int dim, forecast f, double gain, double h_order) {
  f.rate[0] = 2 * h_order + 2, f.rate[1] = 2 * h_order, f.rate[2] = h_order;
  f.share[0] *= gain * gain, f.share[1] *= gain * gain, f.share[2] *= gain;
  const double first_cost = cells_after(dim, f.growth, 1) - 1;
  for (int k = 0; k < TERM_COUNT; k++)
    f.threshold[k] = log2(first_cost / (f.share[k] * (1 - exp2(-f.rate[k]))));
  return f;
}

static cell_forecast make_forecast(const dgi_planning *p, int32_t cell, int degree, double level,
                                   bool has_shadows) {
  const dgi_regularity regularity = p->regularity[cell];
  const int dim = p->mesh->dim;
  const double order = fmax(regularity.order, least_order),
               layer_gain = pow(layer_gain_per_degree, degree);
  const double halvings_left = dgi_halvings_left(p->mesh, cell) - p->spare_halvings;
  forecast f = {.growth = dim, .focus = DGI_ALL_VERTICES}, layers = {0};
  double gain = pow((double)p->degree / degree, 2 * order);
  double h_order =
      fmin(degree, fmax(order * degree / p->degree, least_smooth_order_per_degree * degree));
  weigh_shares(p, cell, level, f.share);
  f.share[0] *= pow((double)p->degree / degree, 2);
  /* Where u is smooth, each further degree gains what the last one did. */
  if (!regularity.singular && regularity.place == DGI_ELSEWHERE && degree > p->degree + 1)
    gain =
        pow(p->degree / (p->degree + 1.0) * pow(1 - 1 / fmax(p->degree, 2), degree - p->degree - 1),
            2 * order);
  if (regularity.singular) h_order = singular_order_caution[dim - 2] * order;
  if (has_shadows &&
      regularity.place == DGI_IN_SHADOW) /* A probe's share is too noisy to discount. */
    for (int k = 0; k < 2; k++) f.share[k] *= pow(fmin(shadow_factor * layer_gain / gain, 1), 2);
  if (regularity.place == DGI_AT_CORNER) {
    h_order = fmin(order + corner_order_offset, corner_order_factor * order);
    layers = f;
    layers.share[2] = 0; /* The junction or the probe is in none of them. */
    layers.most = layers.paid = fmin(max_layer_halvings, halvings_left);
    layers = scale_forecast(dim, layers, layer_gain, h_order);
  }
  if (regularity.singular) {
    f.focus = regularity.singular;
    /* In 3D a singular vertex nearly always lies on a singular edge. */
    f.growth =
        regularity.place == DGI_AT_CORNER ? 0 : (int)fmax(__builtin_popcount(f.focus) - 1, dim - 2);
  }
  f.most = fmin(max_halvings[f.growth], halvings_left);
  /* A low degree would look cheap, if the halvings that it leaves to later rounds were free. */
  f.paid = dim == 2 && f.growth == dim ? halvings_left : f.most;
  return (cell_forecast){scale_forecast(dim, f, gain, h_order), layers};
}

/* The number of bisections that pays at a price. Grading goes by whole halvings. */
static int best_bisections(int dim, const forecast *f, double log_price) {
  double halvings = -1;
  for (int k = 0; k < TERM_COUNT; k++)
    halvings = fmax(halvings, 1 + (log_price - f->threshold[k]) / (f->rate[k] + f->growth));
  if (f->growth < dim) return halvings < 1 ? 0 : dim * (int)fmin(halvings, max_planned_halvings);
  return (int)fmax(0, dim * fmin(halvings, max_planned_halvings));
}

/* Returns the bisections at a price, in multiples of `step`, and adds the new cells and the terms
 * to sums[1 + TERM_COUNT]. A cell that may not be refined as far as it should counts as if it had
 * been, since refining the others instead would not help. */
static int add_forecast(int dim, const forecast *f, int step, double log_price, double *sums) {
  const int wanted = best_bisections(dim, f, log_price) / step * step;
  const int paid = (int)fmin(wanted, dim * floor(fmax(f->paid, 0)));
  if (paid) sums[0] += cells_after(dim, f->growth, (double)paid / dim) - 1;
  for (int k = 0; k < TERM_COUNT; k++)
    sums[1 + k] += wanted ? f->share[k] * exp2(-f->rate[k] * wanted / dim) : f->share[k];
  return (int)fmin(wanted, dim * floor(fmax(f->most, 0)));
}

/* Fills the plan for a price. Collective. */
static void try_price(const dgi_planning *p, const cell_forecast *forecasts, double level,
                      double log_price, dgi_plan *plan, double *error) {
  const int dim = p->mesh->dim;
  double sums[1 + TERM_COUNT] = {p->mesh->cell_count};
  for (int32_t cell = 0; cell < p->mesh->cell_count; cell++) {
    const cell_forecast *f = &forecasts[cell];
    const int own = add_forecast(dim, &f->own, 1, log_price, sums);
    const int everywhere =
        f->layers.growth ? add_forecast(dim, &f->layers, dim, log_price, sums) : 0;
    plan->wishes[cell] =
        (dgi_refinement){(uint8_t)fmax(own, everywhere), f->own.focus, (uint8_t)(everywhere / dim)};
  }
  dgi_reduce(p->mesh->comm, sums, 1 + TERM_COUNT, MPI_DOUBLE, MPI_SUM);
  plan->cells = sums[0];
  plan->refines = sums[0] > (double)p->mesh->global_cell_count;
  *error = sqrt(2 * level * sums[1]) + sums[2] + sums[3];
}

static dgrod_status plan_at_level(const dgi_planning *planning, double reduction, double max_cells,
                                  double relative_level, bool has_shadows, dgi_plan *plan) {
  SCRATCH(scratch);
  const dgrod_mesh *mesh = planning->mesh;
  const double present = total_error(planning);
  const double level = local_part * fmax(relative_level, least_level) * present;
  cell_forecast *forecasts = NULL;
  double error = 0, low = INFINITY;
  ALLOCATE_COLLECTIVE(mesh->comm, &scratch, forecasts, mesh->cell_count);
  for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
    forecasts[cell] = make_forecast(planning, cell, plan->degree, level, has_shadows);
    for (int k = 0; k < TERM_COUNT; k++)
      low = fmin(low, forecasts[cell].own.threshold[k] - forecasts[cell].own.rate[k] - mesh->dim);
  }
  low = dgi_min(mesh->comm, low); /* At this price nothing is refined. */
  try_price(planning, forecasts, level, isfinite(low) ? low : 0, plan, &error);
  plan->by_degree = present > 0 ? error / present : 1;
  if (plan->by_degree > reduction && isfinite(low)) {
    const double target = error * pow(reduction / plan->by_degree, 1 / planning->optimism);
    double high = low + log_price_range;
    while (high - low > log_price_precision) {
      const double middle = (low + high) / 2;
      try_price(planning, forecasts, level, middle, plan, &error);
      *(error > target && plan->cells <= max_cells ? &low : &high) = middle;
    }
    try_price(planning, forecasts, level, high, plan, &error);
    if (plan->cells > max_cells) try_price(planning, forecasts, level, low, plan, &error);
  }
  plan->reduction =
      error > 0 ? plan->by_degree * pow(error / (present * plan->by_degree), planning->optimism)
                : 1;
  return DGROD_OK;
}

/* Whether the plan counts on shadows that it would leave as they are. Collective. */
static bool leaves_shadows(const dgi_planning *planning, const dgi_plan *plan) {
  bool has_shadows = false, grades = false;
  for (int32_t cell = 0; cell < planning->mesh->cell_count; cell++) {
    has_shadows |= planning->regularity[cell].place == DGI_IN_SHADOW;
    grades |= planning->regularity[cell].place == DGI_AT_CORNER && plan->wishes[cell].bisections;
  }
  return dgi_any(planning->mesh->comm, has_shadows) && !dgi_any(planning->mesh->comm, grades);
}

dgrod_status dgi_make_plan(dgi_pool *pool, const dgi_planning *planning, int degree,
                           double reduction, double max_cells, dgi_plan *plan) {
  LOG_EVENT(DGI_EVENT_PLAN);
  *plan = (dgi_plan){.degree = degree};
  ALLOCATE_COLLECTIVE(planning->mesh->comm, pool, plan->wishes, planning->mesh->cell_count);
  TRY(plan_at_level(planning, reduction, max_cells, reduction, true, plan));
  const bool has_shadows = !leaves_shadows(planning, plan);
  if (has_shadows && plan->reduction <= 2 * reduction) return DGROD_OK;
  return plan_at_level(planning, reduction, max_cells,
                       plan->reduction <= 2 * reduction ? reduction : plan->reduction, has_shadows,
                       plan);
}

dgi_worst_cell dgi_find_worst_cell(const dgi_planning *planning) {
  const dgrod_mesh *mesh = planning->mesh;
  double largest = -1, found[4] = {0};
  for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
    double share[TERM_COUNT];
    weigh_shares(planning, cell, total_error(planning), share);
    if (share[0] + share[1] + share[2] <= largest) continue;
    largest = share[0] + share[1] + share[2];
    dgi_vec_store(3, dgi_cell_centre(mesh, cell, DGI_ALL_VERTICES), found);
    found[3] = dgi_halvings_left(mesh, cell) < planning->spare_halvings + 1;
  }
  const bool has_largest = largest == dgi_max(mesh->comm, largest);
  const double first_rank = dgi_min(mesh->comm, has_largest ? dgi_rank(mesh->comm) : INFINITY);
  for (int k = 0; k < 4 && dgi_rank(mesh->comm) != first_rank; k++) found[k] = 0;
  dgi_reduce(mesh->comm, found, 4, MPI_DOUBLE, MPI_SUM);
  return (dgi_worst_cell){dgi_vec_load(3, found), found[3] > 0};
}

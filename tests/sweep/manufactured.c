/* The source and the data follow from the solution by automatic differentiation. So does the
 * reaction of an eigenvalue problem, whose mode is positive and therefore the lowest. */
#include "sweep/manufactured.h"

#include <math.h>
#include <stdio.h>

#define CUT(kind) "BooleanDifference(3)={" kind "{1};Delete;}{" kind "{2};Delete;};"
#define CORE(kind)                                                                                 \
  "BooleanFragments{" kind "{1};Delete;}{" kind "{2};Delete;}"                                     \
  "Physical " kind "(1)={2};Physical " kind "(2)={3};"

static const shape shapes[] = {
    {"disk", 2, "Disk(1)={0,0,0,1};", 0, 1},
    {"annulus", 2, "Disk(1)={0,0,0,1};Disk(2)={0,0,0,.5};" CUT("Surface"), 0, 0},
    {"ellipse", 2, "Disk(1)={0,0,0,1.2,.5};", 0, 0},
    {"plate", 2, "Rectangle(1)={-1,-1,0,2,2};Disk(2)={.2,.1,0,.3};" CUT("Surface"), 0, 0},
    {"rounded", 2, "Rectangle(1)={-1,-.6,0,2,1.2,.3};", 0, 0},
    {"bite", 2, "Disk(1)={0,0,0,1};Disk(2)={.9,.1,0,.6};" CUT("Surface"), 0, 0},
    {"square", 2, "Rectangle(1)={-1,-1,0,2,2};", 0, 0},
    {"wire", 2, "Disk(1)={0,0,0,1};Disk(2)={0,0,0,.5};" CORE("Surface"), 2, 0},
    {"inlay", 2, "Rectangle(1)={-1,-1,0,2,2};Disk(2)={0,0,0,.5};" CORE("Surface"), 2, 0},
    {"ball", 3, "Sphere(1)={0,0,0,1};", 0, 1},
    {"shell", 3, "Sphere(1)={0,0,0,1};Sphere(2)={0,0,0,.5};" CUT("Volume"), 0, 2},
    {"can", 3, "Cylinder(1)={0,0,-.5,0,0,1,1};", 0, 0},
    {"pipe", 3, "Cylinder(1)={0,0,-.4,0,0,.8,1};Cylinder(2)={0,0,-1,0,0,2,.5};" CUT("Volume"), 0,
     0},
    {"block", 3, "Box(1)={-.8,-.8,-.3,1.6,1.6,.6};Cylinder(2)={0,0,-1,.2,0,2,.4};" CUT("Volume"), 0,
     0},
    {"torus", 3, "Torus(1)={0,0,0,.8,.4};", 0, 0},
    {"coated", 3, "Sphere(1)={0,0,0,1};Sphere(2)={0,0,0,.5};" CORE("Volume"), 3, 0},
    {"pin", 3, "Box(1)={-.9,-.9,-.3,1.8,1.8,.6};Cylinder(2)={0,0,-.3,0,0,.6,.5};" CORE("Volume"), 2,
     0},
};
enum { PLANE_SHAPES = 9, SOLID_SHAPES = sizeof shapes / sizeof *shapes - PLANE_SHAPES };

static double uniform(uint64_t *state, double low, double high) {
  *state = *state * 6364136223846793005U + 1442695040888963407U;
  uint64_t bits = (*state ^ *state >> 31) * 0x9e3779b97f4a7c15U;
  bits ^= bits >> 29;
  return low + (high - low) * (double)(bits >> 11) / 0x1p53;
}

static int choose(uint64_t *state, int count) {
  return (int)uniform(state, 0, count);
}

static void draw_terms(uint64_t *s, problem *p) {
  const int dim = p->shape->dim;
  p->flow = choose(s, 3) == 0 ? AT_REST : (flow_kind)(1 + choose(s, 3));
  p->walls = choose(s, 3) == 0 ? DIRICHLET : (wall_kind)choose(s, 4);
  /* Beyond this, the eigenvalues of the equation itself are too sensitive to be computed. */
  const double highest = p->run == EIGENVALUE ? 1 : 4;
  p->peclet = p->flow == AT_REST ? 0 : pow(10, fmin(uniform(s, -0.5, highest + 0.5), highest));
  p->contrast = p->shape->core_axes ? pow(10, uniform(s, -4, 4)) : 1;
  p->reaction = choose(s, 2) ? 0 : pow(10, uniform(s, -1, 2));
  p->alpha = pow(10, uniform(s, -2, 4));
  p->kappa_varies = choose(s, 3) == 0;
  p->is_anisotropic = choose(s, 6) == 0;
  p->phase = uniform(s, 0, 6);
  double length = 0;
  for (int k = 0; k < dim; k++) {
    p->wave[k] = uniform(s, -2.5, 2.5);
    length = hypot(length, p->direction[k] = uniform(s, -1, 1));
  }
  for (int k = 0; k < dim; k++) p->direction[k] /= length;
}

problem problem_draw(unsigned seed) {
  uint64_t s = seed;
  const bool is_solid = seed % 4 == 3;
  problem p = {
      .shape =
          &shapes[is_solid ? PLANE_SHAPES + choose(&s, SOLID_SHAPES) : choose(&s, PLANE_SHAPES)],
      .scale = 1};
  p.degree = 1 + choose(&s, is_solid ? 3 + choose(&s, 2) : choose(&s, 3) ? 6 : 12);
  p.size = uniform(&s, (is_solid ? 0.3 : 0.06) + 0.035 * p.degree, is_solid ? 0.7 : 0.6);
  p.method = choose(&s, 6) == 0 ? DGROD_METHOD_WEAK : DGROD_METHOD_ROD;
  p.run = choose(&s, 2) ? STEADY : choose(&s, 3) ? TRANSIENT : EIGENVALUE;
  draw_terms(&s, &p);
  /* With only fluxes, the mass that a steady flow leaves in the domain is not determined. */
  if (p.run == STEADY && p.flow != AT_REST && p.walls == NEUMANN) p.reaction += 0.1;
  if (p.run != EIGENVALUE) return p;
  p.walls = p.shape->round && p.walls != ROBIN ? DIRICHLET : ROBIN;
  p.contrast = fmin(fmax(p.contrast, 1e-2), 1e2);
  if (p.walls == DIRICHLET) {
    p.kappa_varies = p.is_anisotropic = false;
    if (p.flow != AT_REST) p.flow = UNIFORM;
  }
  return p;
}

/* A value with its first and second derivatives. */
typedef struct {
  double v, d[3], dd[3][3];
} jet;

static inline jet affine(double constant, const double slope[3], const double x[3]) {
  jet a = {.v = constant};
  for (int k = 0; k < 3; k++) a.v += (a.d[k] = slope[k]) * x[k];
  return a;
}

/* f(a), from f and its two derivatives at a. */
static inline jet compose(jet a, double f, double f1, double f2) {
  jet r = {.v = f};
  for (int k = 0; k < 3; k++) {
    r.d[k] = f1 * a.d[k];
    for (int l = 0; l < 3; l++) r.dd[k][l] = f1 * a.dd[k][l] + f2 * a.d[k] * a.d[l];
  }
  return r;
}

static inline jet times(jet a, jet b) {
  jet r = {.v = a.v * b.v};
  for (int k = 0; k < 3; k++) {
    r.d[k] = a.v * b.d[k] + b.v * a.d[k];
    for (int l = 0; l < 3; l++)
      r.dd[k][l] = a.v * b.dd[k][l] + b.v * a.dd[k][l] + a.d[k] * b.d[l] + a.d[l] * b.d[k];
  }
  return r;
}

static double least_kappa(const problem *p) {
  return p->peclet > 0 ? 1 / p->peclet : 1;
}

static double region_factor(const problem *p, bool is_core) {
  return is_core ? fmax(p->contrast, 1) : fmax(1 / p->contrast, 1);
}

/* Everything at one point. kappa is its scalar factor times the constant `anisotropy`. */
typedef struct {
  jet u;
  double kappa, kappa_slope[3], rate, b[3], divergence, anisotropy[3][3];
} local;

static jet find_solution(const problem *p, const double x[3], bool is_core) {
  const jet angle = affine(p->phase, p->wave, x);
  const jet w = compose(angle, 1.5 + sin(angle.v), cos(angle.v), -sin(angle.v));
  if (!p->shape->core_axes) return w;
  /* With a factor that vanishes on the interface, both u and its flux are continuous. */
  jet level = {.v = -0.25};
  for (int k = 0; k < p->shape->core_axes && k < 3; k++)
    level.v += x[k] * x[k], level.d[k] = 2 * x[k], level.dd[k][k] = 2;
  const jet product = times(level, w);
  const double factor = 1 / region_factor(p, is_core);
  return compose(product, 1 + factor * product.v, factor, 0);
}

static void find_flow(const problem *p, const double x[3], local *at) {
  for (int k = 0; k < 3 && p->flow != AT_REST && p->flow != ROTATING; k++)
    at->b[k] = p->direction[k];
  if (p->flow == ROTATING) at->b[0] = -x[1], at->b[1] = x[0];
  if (p->flow != SWIRLING) return;
  at->b[0] += 0.4 * sin(2 * x[1]) + 0.2 * x[0];
  at->b[1] += 0.4 * cos(2 * x[0]);
  at->divergence = 0.2;
}

static local find_local(const problem *p, const dgrod_points *points, int64_t i, bool is_core) {
  const double x[3] = {points->x[i], points->y[i], points->z[i]}, tilt[3] = {0.5, -0.3, 0.2};
  local at = {.u = find_solution(p, x, is_core), .anisotropy = {{1}, {0, 1}, {0, 0, 1}}};
  at.kappa = least_kappa(p) * region_factor(p, is_core);
  if (p->kappa_varies) at.kappa *= exp(tilt[0] * x[0] + tilt[1] * x[1] + tilt[2] * x[2]);
  for (int k = 0; p->kappa_varies && k < 3; k++) at.kappa_slope[k] = tilt[k] * at.kappa;
  if (p->is_anisotropic) at.anisotropy[0][0] = 10, at.anisotropy[0][1] = at.anisotropy[1][0] = 1.5;
  find_flow(p, x, &at);
  if (p->run != TRANSIENT) return at;
  const double t = isnan(points->time) ? 0 : points->time, swing = 1 + t / (1 + t * t / 4);
  at.rate = (1 - t * t / 4) / ((1 + t * t / 4) * (1 + t * t / 4)) * at.u.v;
  at.u = compose(at.u, swing * at.u.v, swing, 0);
  return at;
}

static local in_region(const problem *p, const dgrod_points *points, int64_t i) {
  return find_local(p, points, i, p->shape->core_axes && points->tag == 1);
}

static local on_wall(const problem *p, const dgrod_points *points, int64_t i) {
  return find_local(p, points, i,
                    p->shape->core_axes && hypot(points->x[i], points->y[i]) < 0.5 &&
                        p->shape->core_axes < p->shape->dim);
}

/* -div(kappa grad u) + div(b u) */
static double transport(int dim, const local *at) {
  double sum = at->divergence * at->u.v;
  for (int k = 0; k < dim; k++) {
    sum += at->b[k] * at->u.d[k];
    for (int l = 0; l < dim; l++)
      sum -= at->anisotropy[k][l] * (at->kappa * at->u.dd[k][l] + at->kappa_slope[k] * at->u.d[l]);
  }
  return sum;
}

static bool has_round_mode(const problem *p) {
  return p->run == EIGENVALUE && p->walls == DIRICHLET;
}

/* The root of the lowest Dirichlet eigenvalue of a disk, a ball or the shell. */
static double wave_number(const problem *p) {
  return p->shape->dim == 2 ? 2.404825557695773 : M_PI * p->shape->round;
}

double problem_eigenvalue(const problem *p) {
  if (!has_round_mode(p)) return 1 + p->reaction;
  return least_kappa(p) * pow(wave_number(p), 2) + p->peclet / 4 + p->reaction;
}

int problem_solution(const dgrod_points *at, double *values, void *user) {
  const problem *p = user;
  for (int64_t i = 0; i < at->count; i++) {
    const double x[3] = {at->x[i], at->y[i], at->z[i]}, k = wave_number(p);
    const double r = fmax(hypot(hypot(x[0], x[1]), x[2]), 1e-100);
    double u = 0;
    if (has_round_mode(p))
      u = (p->shape->dim == 2 ? j0(k * r) : sin(k * r) / r) *
          exp(0.5 * p->peclet * affine(0, p->direction, x).v);
    else
      u = in_region(p, at, i).u.v;
    values[i] = p->scale * (u - p->level);
  }
  return 0;
}

static int diffusion(const dgrod_points *at, double *values, void *user) {
  const problem *p = user;
  const int dim = p->is_anisotropic ? at->dimension : 1;
  for (int64_t i = 0; i < at->count; i++) {
    const local here = in_region(p, at, i);
    for (int64_t k = 0, entry = 0; k < dim; k++)
      for (int64_t l = k; l < dim; l++, entry++)
        values[entry * at->count + i] = here.kappa * here.anisotropy[k][l];
  }
  return 0;
}

static int velocity(const dgrod_points *at, double *values, void *user) {
  for (int64_t i = 0; i < at->count; i++) {
    local here = {0};
    find_flow(user, (const double[]){at->x[i], at->y[i], at->z[i]}, &here);
    for (int k = 0; k < at->dimension; k++) values[k * at->count + i] = here.b[k];
  }
  return 0;
}

static int source(const dgrod_points *at, double *values, void *user) {
  const problem *p = user;
  for (int64_t i = 0; i < at->count; i++) {
    const local here = in_region(p, at, i);
    values[i] = here.rate + transport(at->dimension, &here) + p->reaction * here.u.v;
  }
  return 0;
}

static int mode_reaction(const dgrod_points *at, double *values, void *user) {
  for (int64_t i = 0; i < at->count; i++) {
    const local here = in_region(user, at, i);
    values[i] = problem_eigenvalue(user) - transport(at->dimension, &here) / here.u.v;
  }
  return 0;
}

static int dirichlet(const dgrod_points *at, double *values, void *user) {
  for (int64_t i = 0; i < at->count; i++) values[i] = on_wall(user, at, i).u.v;
  return 0;
}

/* Sets *alpha and *g of the condition that the solution meets, with alpha at least `least`. An
 * inflow gets Danckwerts's alpha too, without which a flux condition there is ill posed. */
static void find_flux(const problem *p, const dgrod_points *at, int64_t i, double least,
                      double *alpha, double *g) {
  const local here = on_wall(p, at, i);
  const double n[3] = {at->nx[i], at->ny[i], at->nz[i]};
  double flux = 0, out = 0;
  for (int k = 0; k < at->dimension; k++) {
    out += here.b[k] * n[k];
    for (int l = 0; l < at->dimension; l++)
      flux += here.kappa * n[k] * here.anisotropy[k][l] * here.u.d[l];
  }
  *alpha = p->run == EIGENVALUE ? -flux / here.u.v : least + fmax(-out, 0);
  *g = flux + *alpha * here.u.v;
}

#define FLUX_CALLBACK(name, least, result)                                                         \
  static int name(const dgrod_points *at, double *values, void *user) {                            \
    const problem *p = user;                                                                       \
    for (int64_t i = 0; i < at->count; i++) {                                                      \
      double found[2];                                                                             \
      find_flux(p, at, i, least, &found[0], &found[1]);                                            \
      values[i] = found[result];                                                                   \
    }                                                                                              \
    return 0;                                                                                      \
  }
FLUX_CALLBACK(neumann_alpha, 0, 0)
FLUX_CALLBACK(neumann, 0, 1)
FLUX_CALLBACK(robin_alpha, p->alpha, 0)
FLUX_CALLBACK(robin, p->alpha, 1)

#define CHECK(call)                                                                                \
  do {                                                                                             \
    const dgrod_status status = (call);                                                            \
    if (status != DGROD_OK) return status;                                                         \
  } while (0)

static dgrod_status state_wall(problem *p, dgrod_operator *op, const char *tag, wall_kind kind) {
  const uint32_t flags = p->run == TRANSIENT ? DGROD_USES_TIME : 0;
  if (p->run == EIGENVALUE)
    return kind == DIRICHLET
               ? dgrod_operator_set_constant(op, DGROD_DIRICHLET, tag, 0)
               : dgrod_operator_set_function(op, DGROD_ROBIN_ALPHA, tag, 0, robin_alpha, p);
  if (kind == DIRICHLET)
    return dgrod_operator_set_function(op, DGROD_DIRICHLET, tag, flags, dirichlet, p);
  if (kind == NEUMANN && p->flow == AT_REST)
    return dgrod_operator_set_function(op, DGROD_NEUMANN, tag, flags, neumann, p);
  CHECK(
      dgrod_operator_set_function(op, DGROD_ROBIN, tag, flags, kind == ROBIN ? robin : neumann, p));
  return dgrod_operator_set_function(op, DGROD_ROBIN_ALPHA, tag, 0,
                                     kind == ROBIN ? robin_alpha : neumann_alpha, p);
}

static dgrod_status state_walls(problem *p, const dgrod_mesh *mesh, dgrod_operator *op) {
  int32_t count = 0;
  CHECK(dgrod_mesh_get_tag_count(mesh, DGROD_TAG_FACES, &count));
  if (p->walls != MIXED) return state_wall(p, op, NULL, p->walls);
  for (int32_t i = 0, walls = 0; i < count; i++) {
    const char *name = NULL;
    int32_t is_wall = 0;
    CHECK(dgrod_mesh_get_tag(mesh, DGROD_TAG_FACES, i, NULL, &name, &is_wall));
    if (!is_wall) continue;
    CHECK(state_wall(p, op, name, walls == 0 ? DIRICHLET : (wall_kind)((i + (int)p->phase) % 3)));
    walls++;
  }
  return DGROD_OK;
}

dgrod_status problem_state(problem *p, const dgrod_mesh *mesh, dgrod_operator *op) {
  const dgrod_term kappa = p->is_anisotropic ? DGROD_DIFFUSION_TENSOR : DGROD_DIFFUSION;
  CHECK(dgrod_operator_set_method(op, p->method));
  if (p->kappa_varies || p->is_anisotropic) {
    CHECK(dgrod_operator_set_function(op, kappa, NULL, 0, diffusion, p));
  } else {
    CHECK(dgrod_operator_set_constant(op, kappa, NULL, least_kappa(p) * region_factor(p, false)));
    if (p->shape->core_axes)
      CHECK(dgrod_operator_set_constant(op, kappa, "1", least_kappa(p) * region_factor(p, true)));
  }
  if (p->flow == UNIFORM)
    CHECK(dgrod_operator_set_constants(op, DGROD_VELOCITY, NULL, p->shape->dim, p->direction));
  else if (p->flow != AT_REST)
    CHECK(dgrod_operator_set_function(op, DGROD_VELOCITY, NULL, 0, velocity, p));
  if (p->run == EIGENVALUE && !has_round_mode(p))
    CHECK(dgrod_operator_set_function(op, DGROD_REACTION, NULL, 0, mode_reaction, p));
  else
    CHECK(dgrod_operator_set_constant(op, DGROD_REACTION, NULL, p->reaction));
  if (p->run != EIGENVALUE)
    CHECK(dgrod_operator_set_function(op, DGROD_SOURCE, NULL,
                                      p->run == TRANSIENT ? DGROD_USES_TIME : 0, source, p));
  return state_walls(p, mesh, op);
}

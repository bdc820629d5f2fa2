/* Manufactured solutions, with the coefficients and data that go with them. */
#include "support/problems.h"

#include "core/vector.h"
#include "support/meshes.h"

#include <dgrod/petsc.h>

static int dimension(domain d) {
  return d >= BALL ? 3 : 2;
}

static double petal(double angle) {
  return 0.9 + 0.1 * cos(8 * angle);
}

static int rose_curve(int64_t count, const double *t, double *values, void *user) {
  for (int64_t i = 0; i < count; i++) {
    values[i] = *(const double *)user * petal(t[i]) * cos(t[i]);
    values[count + i] = *(const double *)user * petal(t[i]) * sin(t[i]);
  }
  return 0;
}

static dgrod_mesh *domain_mesh(domain d, int size) {
  switch (d) {
  case ANNULUS:
    return annulus_mesh(10 * size, 2 * size);
  case DISK:
    return disk_mesh(2 * size);
  case ROSE:
    return rose_mesh(64 * size, 4 * size);
  case SQUARE:
    return square_mesh(2 * size);
  case BALL:
    return ball_mesh(size + 1);
  case SHELL:
    return shell_mesh(size + 1, (size + 2) / 2);
  default:
    return cube_mesh(size + 1);
  }
}

void domain_create(domain d, int size, dgrod_mesh **mesh, dgrod_boundary **boundary) {
  *mesh = domain_mesh(d, size);
  assert_ok(dgrod_boundary_create(boundary));
  const int count = d == SQUARE || d == CUBE ? 0 : d == DISK || d == BALL ? 1 : 2;
  for (int i = 0; i < count; i++) {
    const char *tag = i == 0 ? "outer" : "inner";
    double radius = i == 0 ? 1 : 0.5;
    if (d == ROSE)
      assert_ok(
          dgrod_boundary_add_parametric(*boundary, tag, 0, 2 * DGI_PI, rose_curve, NULL, &radius));
    else if (dimension(d) == 2)
      assert_ok(dgrod_boundary_add_circle(*boundary, tag, 0, 0, radius));
    else
      assert_ok(dgrod_boundary_add_sphere(*boundary, tag, 0, 0, 0, radius));
  }
}

/* Zero on the true boundary, and positive inside. Added to the boundary data, it makes them wrong
 * anywhere else. */
static double depth(domain d, dgi_vec x) {
  if (d == SQUARE || d == CUBE) {
    double least = 1;
    for (int k = 0; k < dimension(d); k++) least = fmin(least, fmin(x.x[k], 1 - x.x[k]));
    return least;
  }
  const double r = dgi_norm(x) / (d == ROSE ? petal(atan2(x.x[1], x.x[0])) : 1);
  return d == DISK || d == BALL ? 1 - r : (1 - r) * (r - 0.5);
}

typedef struct {
  double value;
  dgi_vec gradient, hessian[3];
} derivatives;

/* Adds f(a . x), given f, f' and f''. */
static void add_ridge(derivatives *u, dgi_vec a, double f, double first, double second) {
  u->value += f;
  u->gradient = dgi_add_scaled(u->gradient, first, a);
  for (int k = 0; k < 3; k++) u->hessian[k] = dgi_add_scaled(u->hessian[k], second * a.x[k], a);
}

static derivatives solution(const problem *p, dgi_vec x) {
  const double third = dimension(p->domain) - 2;
  derivatives u = {0};
  const dgi_vec ridges[2] = {{{0.6, -0.3, 0.2 * third}}, {{0.2, 0.7, -0.4 * third}}};
  for (int i = 0; p->polynomial && i < 2; i++) {
    const double s = 0.25 + dgi_dot(ridges[i], x), n = p->degree;
    add_ridge(&u, ridges[i], pow(s, n), n * pow(s, n - 1), n * (n - 1) * pow(s, fmax(n - 2, 0)));
  }
  if (p->polynomial) return u;
  const dgi_vec up = {{0, 1, 0.5 * third}};
  const double exponential = exp(dgi_dot(up, x)), f = sin(2 * x.x[0] + 0.3) * exponential;
  add_ridge(&u, up, f, f, f);
  u.gradient.x[0] = 2 * cos(2 * x.x[0] + 0.3) * exponential;
  u.hessian[0] = dgi_add_scaled((dgi_vec){{-4 * f}}, u.gradient.x[0], up);
  for (int k = 1; k < 3; k++) u.hessian[k].x[0] = u.hessian[0].x[k];
  return u;
}

/* Every b is free of divergence. */
typedef struct {
  dgi_vec kappa[3], div_kappa, b;
  double c;
} local_coefficients;

static local_coefficients coefficients_at(const problem *p, dgi_vec at) {
  const double x = at.x[0], y = at.x[1], third = dimension(p->domain) - 2;
  const double k = p->coefficients == SCALAR ? 2 + x - y * y / 2 : p->coefficients != TRANSPORT;
  local_coefficients m = {.kappa = {{{k, 0, 0}}, {{0, k, 0}}, {{0, 0, k}}}};
  if (p->coefficients == POISSON) return m;
  const bool constant = p->coefficients == CONSTANT || p->coefficients == TRANSPORT;
  m.b =
      constant ? (dgi_vec){{1, 1, third}} : (dgi_vec){{2 - (third ? y : y * y), 2 - x, third * x}};
  m.c = constant ? 1 : 1 + (1 + x) * (1 + y) * (1 + y);
  if (p->coefficients == SCALAR) m.div_kappa = (dgi_vec){{1, -y, 0}};
  if (p->coefficients == TENSOR) {
    m.kappa[0] = (dgi_vec){{2 + x, 0.3 * y, 0.2 * third}};
    m.kappa[1] = (dgi_vec){{0.3 * y, 1 + y * y, 0}};
    m.kappa[2] = (dgi_vec){{0.2 * third, 0, 1.5}};
    m.div_kappa = (dgi_vec){{1.3, 2 * y, 0}};
  }
  return m;
}

static dgi_vec point(const dgrod_points *at, int64_t i) {
  return (dgi_vec){{at->x[i], at->y[i], at->z[i]}};
}

static double nan_if_outside(const problem *p, dgi_vec x) {
  return p->strict && !(depth(p->domain, x) > 0) ? NAN : 0;
}

int problem_solution(const dgrod_points *at, double *values, void *user) {
  for (int64_t i = 0; i < at->count; i++) values[i] = solution(user, point(at, i)).value;
  return 0;
}

int problem_derivatives(const dgrod_points *at, double *values, void *user) {
  for (int64_t i = 0; i < at->count; i++) {
    const derivatives u = solution(user, point(at, i));
    int64_t next = 0;
    values[next++ * at->count + i] = u.value;
    for (int k = 0; k < at->dimension; k++) values[next++ * at->count + i] = u.gradient.x[k];
    for (int k = 0; k < at->dimension; k++)
      for (int l = k; l < at->dimension; l++) values[next++ * at->count + i] = u.hessian[k].x[l];
  }
  return 0;
}

static int diffusion(const dgrod_points *at, double *values, void *user) {
  const int size = ((const problem *)user)->coefficients == TENSOR ? at->dimension : 1;
  for (int64_t i = 0; i < at->count; i++) {
    const local_coefficients m = coefficients_at(user, point(at, i));
    for (int k = 0, next = 0; k < size; k++)
      for (int l = k; l < size; l++)
        values[next++ * at->count + i] = m.kappa[k].x[l] + nan_if_outside(user, point(at, i));
  }
  return 0;
}

static int velocity(const dgrod_points *at, double *values, void *user) {
  for (int64_t i = 0; i < at->count; i++)
    for (int k = 0; k < at->dimension; k++)
      values[k * at->count + i] =
          coefficients_at(user, point(at, i)).b.x[k] + nan_if_outside(user, point(at, i));
  return 0;
}

static int reaction(const dgrod_points *at, double *values, void *user) {
  for (int64_t i = 0; i < at->count; i++)
    values[i] = coefficients_at(user, point(at, i)).c + nan_if_outside(user, point(at, i));
  return 0;
}

static int source(const dgrod_points *at, double *values, void *user) {
  for (int64_t i = 0; i < at->count; i++) {
    const local_coefficients m = coefficients_at(user, point(at, i));
    const derivatives u = solution(user, point(at, i));
    values[i] = dgi_dot(dgi_sub(m.b, m.div_kappa), u.gradient) + m.c * u.value +
                nan_if_outside(user, point(at, i));
    for (int k = 0; k < 3; k++) values[i] -= dgi_dot(m.kappa[k], u.hessian[k]);
  }
  return 0;
}

static int robin_alpha(const dgrod_points *at, double *values, void *user) {
  (void)user;
  for (int64_t i = 0; i < at->count; i++) values[i] = 2 + at->x[i];
  return 0;
}

static int boundary_data(const dgrod_points *at, double *values, void *user) {
  const problem *p = user;
  const condition kind = at->tag == 1 ? p->first : at->tag == 2 ? p->second : DIRICHLET;
  for (int64_t i = 0; i < at->count; i++) {
    const dgi_vec n = {{at->nx[i], at->ny[i], at->nz[i]}};
    const local_coefficients m = coefficients_at(p, point(at, i));
    const derivatives u = solution(p, point(at, i));
    const double alpha = kind == ROBIN ? 2 + at->x[i] : kind == DIRICHLET;
    values[i] = alpha * u.value + 3 * depth(p->domain, point(at, i));
    for (int k = 0; kind != DIRICHLET && k < 3; k++)
      values[i] += n.x[k] * dgi_dot(m.kappa[k], u.gradient);
    if (p->coefficients == TRANSPORT && dgi_dot(m.b, n) > 0) values[i] = NAN;
  }
  return 0;
}

static void set_function(problem *p, dgrod_term term, const char *tag, dgrod_function function) {
  assert_ok(dgrod_operator_set_function(p->op, term, tag, 0, function, p));
}

static void set_terms(problem *p) {
  const double b[3] = {1, 1, 1};
  if (p->coefficients == CONSTANT || p->coefficients == TRANSPORT) {
    assert_ok(dgrod_operator_set_constants(p->op, DGROD_VELOCITY, NULL, dimension(p->domain), b));
    assert_ok(dgrod_operator_set_constant(p->op, DGROD_REACTION, NULL, 1));
    assert_ok(
        dgrod_operator_set_constant(p->op, DGROD_DIFFUSION, NULL, p->coefficients == CONSTANT));
  } else if (p->coefficients != POISSON) {
    set_function(p, DGROD_VELOCITY, NULL, velocity);
    set_function(p, DGROD_REACTION, NULL, reaction);
  }
  if (p->coefficients == SCALAR) set_function(p, DGROD_DIFFUSION, NULL, diffusion);
  if (p->coefficients == TENSOR) set_function(p, DGROD_DIFFUSION_TENSOR, NULL, diffusion);
  set_function(p, DGROD_SOURCE, NULL, source);
  set_function(p, DGROD_DIRICHLET, NULL, boundary_data);
  set_function(p, DGROD_ROBIN_ALPHA, NULL, robin_alpha);
  if (p->first != DIRICHLET)
    set_function(p, p->first == ROBIN ? DGROD_ROBIN : DGROD_NEUMANN, "1", boundary_data);
  if (p->second != DIRICHLET && p->domain != DISK && p->domain != BALL)
    set_function(p, p->second == ROBIN ? DGROD_ROBIN : DGROD_NEUMANN, "2", boundary_data);
}

dgrod_mesh *distributed(dgrod_mesh *whole) {
  int rank = 0;
  dgrod_mesh *mesh = NULL;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  assert_ok(dgrod_mesh_distribute(MPI_COMM_WORLD, rank == 0 ? whole : NULL, NULL, &mesh));
  dgrod_mesh_destroy(&whole);
  return mesh;
}

void problem_open(problem *p) {
  dgrod_mesh *mesh = NULL;
  dgrod_boundary *boundary = NULL;
  domain_create(p->domain, p->size, &mesh, &boundary);
  if (p->distributed) mesh = distributed(mesh);
  assert_ok(dgrod_operator_create(mesh, boundary, p->degree, &p->op));
  dgrod_mesh_destroy(&mesh);
  dgrod_boundary_destroy(&boundary);
  assert_ok(dgrod_operator_set_method(p->op, p->method));
  assert_ok(dgrod_operator_set_penalty(p->op, p->c_eta));
  set_terms(p);
  assert_ok(dgrod_operator_create_field(p->op, &p->u));
}

void problem_close(problem *p) {
  dgrod_operator_destroy(&p->op);
  dgrod_field_destroy(&p->u);
}

double problem_error(problem *p) {
  double error = NAN;
  assert_ok(dgrod_field_compute_error(p->u, DGROD_NORM_L2, problem_solution, p, &error));
  return error;
}

double solved_error(problem p) {
  problem_open(&p);
  assert_ok(dgrod_operator_solve(p.op, p.u));
  const double error = problem_error(&p);
  problem_close(&p);
  return error;
}

double observed_order(problem p, int finer) {
  problem fine = p;
  fine.size = finer;
  return log(solved_error(p) / solved_error(fine)) / log((double)finer / p.size);
}

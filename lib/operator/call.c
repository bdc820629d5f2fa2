#include "operator/call.h"

/* The vectors that PETSc may make between two checks of the margin. On one rank it reports a failed
 * allocation well, and only MUMPS's solves need room. */
enum { VECTORS_ALONE = 8, VECTORS_TOGETHER = 48 };

static dgi_solver_scope *innermost;

dgrod_status dgi_solvers_enter(dgrod_operator *op, dgi_solver_scope *scope) {
  MPI_Comm comm = op->mesh->comm;
  const double vector = 8.0 * op->mesh->cell_count * op->element->node_count;
  scope->op = op;
  scope->outer = innermost;
  scope->former_margin =
      dgi_widen_margin(vector * (dgi_rank_count(comm) > 1 ? VECTORS_TOGETHER : VECTORS_ALONE));
  innermost = scope;
  const dgrod_status status = dgi_require_room(0, "the solver");
  return dgi_agree(
      comm, status != DGROD_OK ? status : dgi_options_filter_begin(op->prefix, &scope->options));
}

void dgi_solvers_leave(dgi_solver_scope *scope) {
  dgi_solver_scope *user = innermost = scope->outer;
  while (user && user->op != scope->op) user = user->outer;
  if (scope->was_interrupted || dgi_is_unwinding()) {
    if (user) /* A solve further up the stack still needs them. */
      user->was_interrupted = true;
    else
      dgi_drop_solvers(scope->op);
  }
  dgi_options_filter_end(&scope->options);
  (void)dgi_widen_margin(scope->former_margin);
}

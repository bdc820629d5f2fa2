/* The residual of a solution u in the symmetric form on the true domain, tested with a function z:
 *
 *   R(u, z) = l(z) - a(u, z),
 *
 * where a and l are those of the method 'weak', with no penalty on Dirichlet faces. That form is
 * adjoint consistent, which ROD's is not. So if z solves the dual problem of an output J to order
 * N, J(u) + R(u, z) has the order 2N. The form is only evaluated, and need not be stable.
 *
 * R is the residual of the discrete form, with no row replaced by a constraint, plus the *true
 * terms*. With q = b u - kappa grad u, these are
 *
 *   in a gap                     int (f - c u) z + q . grad z,
 *   on a true Dirichlet face     int (kappa grad u - b g) . n z + (kappa grad z . n) (u - g),
 *   on an inner face's strips    int - {q . n}_w [z] + {kappa grad z . n}_w [u],
 *
 * and on a shifted face, its terms with z on the true face in place of those with z on the mesh
 * face. The discrete form already has a shifted face's gap and strips for the mean of z
 * (gap_balance.h), so there the mean is taken off. */
#ifndef DGI_OPERATOR_TRUE_RESIDUAL_H
#define DGI_OPERATOR_TRUE_RESIDUAL_H

#include "operator/form.h"

typedef struct {
  const double *u, *z; /* [owned cells][nodes]. Neighbouring pairs may share u, and z may be u. */
  /* [face labels], or NULL: the Dirichlet data of z, if it is the dual solution of a flux. That
   * flux, as the integral of kappa grad u . n, is then taken off the true terms. */
  const double *data;
  /* For an eigenvector, the source is eigenvalue m u, and all boundary data are zero. */
  double eigenvalue;
  double true_terms; /* The results, on this rank. */
  /* A multiple of the penalty terms of the true faces and the strips, on the magnitudes of the
   * jumps of u and z there. It bounds what a polynomial that has gone astray outside its cell adds.
   */
  double doubt;
  double gap_mass;     /* Of an eigenvector: what the gaps add to z^T M u. */
  double gap_integral; /* The integral of u over the gaps of dgi_swept_faces. */
} dgi_tested_pair;

/* Where polynomials go astray across wide gaps, a correction may add more error than it removes. */
static inline double dgi_trusted_correction(double correction, double doubt) {
  return fabs(correction) >= doubt ? correction : 0;
}

/* Whether the true terms can be had, and would lower the error. They need no face to be coarse, and
 * no shifted one reduced; a diffusion and a source that do not depend on the gradient, no contacts,
 * and in 3D no other joints. A weak layout needs none. Collective. */
bool dgi_has_true_residual(const dgi_form *form);
/* Whether they are all zero, as on a polygon with constant Dirichlet data. Collective. */
bool dgi_true_terms_vanish(const dgi_form *form, bool is_homogeneous);

/* The faces of an owned cell whose gaps the true terms integrate u over, as a field would. */
unsigned dgi_swept_faces(const dgi_form *form, int32_t cell);

/* Sets the results of pairs[count], which are eigenvectors if the form is dynamic. Collective. */
dgrod_status dgi_find_true_terms(const dgi_form *form, dgi_state state, int count,
                                 dgi_tested_pair *pairs);

#endif

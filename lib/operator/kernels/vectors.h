/* The vector type of the instruction set that this copy of the kernels is compiled for. The build
 * gives DGI_ISA, its name, and DGI_WIDTH, the doubles in one of its registers. */
#ifndef DGI_OPERATOR_KERNELS_VECTORS_H
#define DGI_OPERATOR_KERNELS_VECTORS_H

#include "operator/kernels/kernels.h"

#define JOIN_(a, b) a##_##b
#define JOIN(a, b) JOIN_(a, b)
#define FOR_ISA(name) JOIN(name, DGI_ISA)

/* For functions whose sizes become constants in their callers. In a build that is not optimised,
 * inlining them all would only keep the compiler busy for minutes. */
#if defined(__OPTIMIZE__) && !defined(__SANITIZE_ADDRESS__)
#define INLINE static inline __attribute__((always_inline))
#else
#define INLINE static inline
#endif

enum { WIDTH = DGI_WIDTH };
typedef double vector __attribute__((vector_size(WIDTH * sizeof(double)), aligned(8), may_alias));

INLINE vector load(const double *from) {
  return *(const vector *)from;
}

INLINE void store(double *to, vector value) {
  *(vector *)to = value;
}

/* The members of dgi_kernels. */
void FOR_ISA(dgi_apply_batches)(const dgi_application *application);
void FOR_ISA(dgi_set_volumes)(const dgi_batch_form *form, double shift, dgi_lanes *matrices);
void FOR_ISA(dgi_add_faces)(const dgi_batch_form *form, dgi_lanes *matrices);
bool FOR_ISA(dgi_factor)(int n, int count, dgi_lanes *a);
void FOR_ISA(dgi_forward)(int n, int count, const dgi_lanes *factors, dgi_lanes *x);
void FOR_ISA(dgi_backward)(int n, int count, const dgi_lanes *factors, dgi_lanes *x);
void FOR_ISA(dgi_solve_transposed)(int n, const void *factors, bool single, dgi_lanes *x);
void FOR_ISA(dgi_narrow)(int count, const dgi_lanes *from, float *to);
void FOR_ISA(dgi_add_products)(int m, int n, int k, const double *a, const double *b, double *c);

#endif

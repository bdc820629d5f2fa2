/* The limits of the corrected outputs. They are empirical unless a reason is given. */
#ifndef DGI_SOLVER_OUTPUTS_THRESHOLDS_H
#define DGI_SOLVER_OUTPUTS_THRESHOLDS_H

/* The most groups of faces whose fluxes are corrected separately. Each costs one dual solve. */
enum { MAX_FLUX_GROUPS = 6 };

/* The relative error of a dual solve becomes that of the correction, which is seldom more than the
 * first number times its output. So the operator's tolerance over that will do, up to the second.
 */
static const double largest_correction = 1e-3, loosest_dual_tolerance = 1e-5;

/* A group's correction goes to its labels by the size of their fluxes, and this fraction of it by
 * their areas, so that it has a place where all fluxes are zero. */
static const double share_by_area = 1e-6;

#endif

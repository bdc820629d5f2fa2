/* The texts of --help and --version. */
#include "help.h"

#include "formula.h"
#include "process.h"

static const char help[] =
    "Usage: dgrod-solve FILE [options] [-- PETSc options]\n"
    "Solves  m u_t - div(kappa grad u) + div(b u) + c u = f  to high order on a curved domain.\n"
    "FILE is a mesh (.msh), or a geometry to be meshed (.geo, .step, .stp, .iges, .igs, .brep).\n"
    "\n"
    "The domain\n"
    "  --curve [TAG=]SHAPE       the true shape: circle:CX,CY,R  ellipse:CX,CY,A,B[,ANGLE]\n"
    "                            sphere:CX,CY,CZ,R  cylinder:PX,PY,PZ,DX,DY,DZ,R\n"
    "                            level:EXPR  fit  straight\n"
    "  --geometry FILE           the CAD model that the mesh was made from\n"
    "  --list                    solve nothing: list the tags, with their shapes and places\n"
    "  --tag NAME=EXPR           a new tag: the boundary faces on which EXPR holds throughout\n"
    "  --unit m|cm|mm|um|in      express a STEP or IGES model in this unit (mm)\n"
    "  --scale S                 multiply all coordinates by S\n"
    "  --glue                    join the bodies of a geometry where they touch or overlap\n"
    "  --set NAME=VALUE          a constant for formulas, and a number for a .geo file\n"
    "  --axisymmetric x|y        the file is the section of a solid of revolution about that axis\n"
    "  --periodic A,B[,JUMP]     u on B is u on A plus JUMP; or \"file\" for the file's own pairs\n"
    "  --size H                  the largest mesh size, for a geometry\n"
    "  --refine R                refine uniformly R times\n"
    "The equation\n"
    "  --diffusion [TAG=]EXPR    kappa, or a tensor's upper triangle by rows (1)\n"
    "  --velocity [TAG=]EXPR,... b (0)\n"
    "  --reaction [TAG=]EXPR     c (0)\n"
    "  --source [TAG=]EXPR       f (0)\n"
    "  --capacity [TAG=]EXPR     m, which is also the weight of the eigenvalues (1)\n"
    "  --point-source X,Y[,Z]=Q  a source in a point, or with TAG=Q in tagged points; repeatable\n"
    "  --dirichlet [TAG=]EXPR    u = g (--exact if given, else 0)\n"
    "  --neumann [TAG=]EXPR      kappa grad u . n = g\n"
    "  --robin [TAG=]ALPHA,EXPR  kappa grad u . n + alpha u = g\n"
    "  --table NAME=FILE         NAME(...) in formulas: linear between the rows of a CSV file\n"
    "  --radiation [TAG=]EPS,T   adds EPS sigma (T^4 - u^4) to kappa grad u . n, in SI units\n"
    "  --contact TAG=H           inside the domain: the flux is H times the jump of u\n"
    "  --surface-source TAG=EXPR inside the domain: a source per unit area\n"
    "  --initial EXPR            the initial state, or a nonlinear problem's first guess (0)\n"
    "  --end-time T              solve in time, from 0 to T\n"
    "  --time-step DT            a fixed step (it adapts)\n"
    "  --eigenvalues K           find the K lowest eigenvalues\n"
    "The method\n"
    "  --degree N                1 to 12, or to 8 in 3D (4; --accuracy chooses)\n"
    "  --method NAME             rod, iterative, classical or weak (rod)\n"
    "  --continuous              continuous elements: the same order, and several times faster\n"
    "  --points ray|normal       where the ROD points go (ray)\n"
    "  --penalty C               the paper's penalty, in place of the geometric one\n"
    "  --tolerance E             the relative error at which iterations stop\n"
    "The accuracy\n"
    "  --accuracy E              choose the mesh and the degree for a relative error of E\n"
    "  --max-unknowns K          stop refining there\n"
    "  --max-memory GB           or there, on each rank (two thirds of what there is)\n"
    "  --estimate                only estimate the errors, on the given mesh and degree\n"
    "The results\n"
    "  --exact EXPR              report the errors against this solution\n"
    "  --probe X,Y[,Z]           report the value there; repeatable\n"
    "  --output FILE             FILE.vtu, or FILE.pvd for all time steps or modes\n"
    "  --json                    print one JSON object\n"
    "  --verbose                 print the choices that the library makes\n"
    "  --help, --version\n"
    "\n"
    "TAG is a name or number that --list shows, or a Physical Point for --point-source; an option\n"
    "without one covers the rest.\n"
    "EXPR is a formula of up to %d characters in x y z t pi e, with nx ny nz in a boundary\n"
    "condition, u in kappa, c, f, m, EPS or a flux condition, and ux uy uz in kappa or f.\n"
    "It may compare, as in 0<x<1?2:3.\n"
    "PETSc options take the prefix dgrod_. The summary names the defaults that were assumed.\n"
    "Exit status: 0 solved, 1 failed, 2 wrong usage, 3 the accuracy was not reached.\n"
    "\n"
    "Example: dgrod-solve disk.msh --curve circle:0,0,1 --source 4 --probe 0,0\n";

void show_help(void) {
  if (is_root()) fprintf(results_stream(), help, MAX_FORMULA_LENGTH);
  process_end(EXIT_SOLVED);
}

void show_version(void) {
  if (is_root())
    fprintf(results_stream(), "dgrod-solve %s (%s Gmsh, %s SLEPc)\n", dgrod_get_version(),
            dgrod_has_feature("gmsh") ? "with" : "without",
            dgrod_has_feature("slepc") ? "with" : "without");
  process_end(EXIT_SOLVED);
}

lib_sources += files(
  'mass.c',
  'norms.c',
  'petsc_solvers.c',
  'spectral_bounds.c',
)

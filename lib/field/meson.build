lib_sources += files(
  'cell_loop.c',
  'cell_means.c',
  'cell_projection.c',
  'error.c',
  'field.c',
  'integrate.c',
  'polynomial.c',
  'probe.c',
  'project.c',
  'queries.c',
  'transfer.c',
  'vec.c',
)

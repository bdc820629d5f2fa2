lib_sources += files(
  'error.c',
  'field.c',
  'integrate.c',
  'lagrange.c',
  'output.c',
  'probe.c',
  'project.c',
  'pvd.c',
  'route.c',
  'sweep.c',
  'vec.c',
  'vtu.c',
)

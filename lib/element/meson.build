lib_sources += files(
  'adaptive.c',
  'basis.c',
  'element.c',
  'modes.c',
  'nodes.c',
  'quadrature.c',
  'roughness.c',
  'sum_of_modes.c',
)

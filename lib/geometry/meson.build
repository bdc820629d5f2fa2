lib_sources += files(
  'edges.c',
  'facets.c',
  'gaps.c',
  'geometry.c',
  'images.c',
  'match.c',
  'placing.c',
  'quadrature/arcs.c',
  'quadrature/patches.c',
  'quadrature/rules.c',
  'sampling.c',
  'snap.c',
)

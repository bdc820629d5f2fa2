lib_sources += files(
  'bisect.c',
  'midpoints.c',
  'remove_cells.c',
  'split_edges.c',
  'subdivide.c',
  'subdivision.c',
  'untangle.c',
)

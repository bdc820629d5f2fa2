support_sources = files(
  'check.c',
  'layers.c',
  'problems.c',
  'meshes.c',
)

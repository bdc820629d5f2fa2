support_sources = files(
  'check.c',
  'problems.c',
  'meshes.c',
)

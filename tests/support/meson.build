support_sources = files(
  'check.c',
  'meshes.c',
)

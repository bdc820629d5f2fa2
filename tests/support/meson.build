support_sources = files(
  'check.c',
  'host.c',
  'jobs.c',
  'layers.c',
  'problems.c',
  'meshes.c',
)

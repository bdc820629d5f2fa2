lib_sources += files(
  'duals.c',
  'flux_groups.c',
  'outputs.c',
)

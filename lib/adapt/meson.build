lib_sources += files(
  'accuracy.c',
  'error_model.c',
  'estimate.c',
  'geometry_error.c',
  'indicators.c',
  'junctions.c',
  'loop.c',
  'plan.c',
  'regularity.c',
  'results.c',
  'trial.c',
  'verdict.c',
)

lib_sources += files(
  'eigenvalues.c',
  'improve.c',
  'rayleigh.c',
  'spectrum.c',
)

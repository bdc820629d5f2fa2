programs += [
  {'source': 'boundary/curves.c'},
  {'source': 'boundary/fit.c'},
  {'source': 'boundary/surfaces.c'},
]

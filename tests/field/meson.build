programs += [
  {'source': 'field/integrals.c'},
  {'source': 'field/probes.c'},
  {'source': 'field/output.c'},
  {'source': 'field/parallel.c', 'ranks': [1, 2, 3, 7]},
]

programs += [
  {'source': 'solver/iterations.c'},
  {'source': 'solver/floating.c'},
  {'source': 'solver/host.c'},
  {'source': 'solver/levels.c', 'ranks': [1, 3]},
  {'source': 'solver/parallel.c', 'ranks': [1, 2, 3, 7]},
]

programs += [
  {'source': 'solver/iterations.c'},
  {'source': 'solver/pure_neumann.c'},
  {'source': 'solver/host.c'},
  {'source': 'solver/sparse.c'},
  {'source': 'solver/p_multigrid.c', 'ranks': [1, 3]},
  {'source': 'solver/continuous.c', 'ranks': [1, 3]},
  {'source': 'solver/parallel.c', 'ranks': [1, 2, 3, 7]},
]

programs += [
  {'source': 'dynamics/time.c'},
  {'source': 'dynamics/loads.c', 'suite': ['long', 'accuracy']},
  {'source': 'dynamics/exponential.c'},
  {'source': 'dynamics/growth.c'},
  {'source': 'dynamics/choices.c', 'suite': ['long', 'accuracy']},
  {'source': 'dynamics/nonlinear.c'},
  {'source': 'dynamics/stability.c', 'suite': 'long'},
  {'source': 'dynamics/host.c'},
  {'source': 'dynamics/parallel.c', 'ranks': [1, 2, 3]},
  {'source': 'dynamics/eigenvalues.c'},
]

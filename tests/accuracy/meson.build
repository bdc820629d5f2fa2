programs += [
  {'source': 'accuracy/bisection.c', 'ranks': [1, 3]},
  {'source': 'accuracy/transfer.c', 'ranks': [1, 3]},
  {'source': 'accuracy/loop.c', 'ranks': [1, 2]},
]

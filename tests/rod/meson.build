programs += [
  {'source': 'rod/binding.c'},
  {'source': 'rod/blocks.c'},
  {'source': 'rod/parallel.c', 'ranks': [2, 3]},
  {'source': 'rod/rules.c'},
  {'source': 'rod/sampling.c'},
]

programs += [
  {'source': 'mesh/create.c'},
  {'source': 'mesh/tags.c'},
  {'source': 'mesh/refine.c'},
  {'source': 'mesh/parallel.c', 'ranks': [1, 2, 3, 7]},
  {'source': 'mesh/plex.c', 'ranks': [1, 3]},
]

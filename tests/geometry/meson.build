if gmsh_dep.found()
  programs += [
    {'source': 'geometry/awkward.c'},
    {'source': 'geometry/fluxes.c'},
    {'source': 'geometry/hollows.c'},
    {'source': 'geometry/random.c'},
    {'source': 'geometry/solids.c'},
    {'source': 'geometry/sources.c'},
  ]
endif

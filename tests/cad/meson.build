if gmsh_dep.found()
  programs += [
    {'source': 'cad/broken.c'},
    {'source': 'cad/forms.c'},
    {'source': 'cad/generate.c'},
    {'source': 'cad/geometry.c'},
    {'source': 'cad/guest.c'},
    {'source': 'cad/isolation.c'},
    {'source': 'cad/released.c'},
    {'source': 'cad/remeshing.c'},
  ]
else
  programs += [{'source': 'cad/absent.c'}]
endif

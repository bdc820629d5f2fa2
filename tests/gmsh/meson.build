if gmsh_dep.found()
  programs += [
    {'source': 'gmsh/broken.c'},
    {'source': 'gmsh/forms.c'},
    {'source': 'gmsh/generate.c'},
    {'source': 'gmsh/geometry.c'},
    {'source': 'gmsh/guest.c'},
  ]
else
  programs += [{'source': 'gmsh/absent.c'}]
endif

programs += [
  {'source': 'operator/exactness.c'},
  {'source': 'operator/orders.c'},
  {'source': 'operator/solids.c', 'suite': 'long'},
  {'source': 'operator/conservation.c', 'ranks': [1, 2]},
  {'source': 'operator/rough.c', 'ranks': [1, 2]},
  {'source': 'operator/forms.c'},
  {'source': 'operator/materials.c'},
  {'source': 'operator/fluxes.c'},
  {'source': 'operator/refusals.c'},
]

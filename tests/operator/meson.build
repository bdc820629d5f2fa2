programs += [
  {'source': 'operator/exactness.c'},
  {'source': 'operator/orders.c'},
  {'source': 'operator/forms.c'},
  {'source': 'operator/materials.c'},
  {'source': 'operator/fluxes.c'},
  {'source': 'operator/refusals.c'},
]

/* Interpolates a field in another space of the same domain. */
#ifndef DGI_FIELD_TRANSFER_H
#define DGI_FIELD_TRANSFER_H

#include "field/field.h"

/* dgrod_field_transfer, for a field `to` most of whose cells lie within one cell of `from`, but for
 * the gaps. That is faster. A node that is not found keeps its value. Collective. */
dgrod_status dgi_transfer_to_refinement(const dgrod_field *from, dgrod_field *to);

#endif

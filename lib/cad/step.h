/* What Gmsh does not tell of a STEP file: its length unit, and the names of its solids and faces.
 * The file is a list of records, #12 = TYPE('name', #34, (1., 2.));, which refer to each other. A
 * complex record has several types, each with its own arguments. */
#ifndef DGI_CAD_STEP_H
#define DGI_CAD_STEP_H

#include "cad/model.h"

typedef struct {
  int64_t number;
  const char *start, *end; /* Between the equals sign and the semicolon. */
} dgi_step_record;

typedef struct {
  int64_t count;
  dgi_step_record *records; /* By rising number. */
} dgi_step_file;

/* The text must outlive the index. */
dgrod_status dgi_step_index(dgi_pool *pool, const char *text, dgi_step_file *file);

/* Where the arguments of this type begin; NULL if the record lacks the type, or is NULL. */
const char *dgi_step_arguments(const dgi_step_record *record, const char *type);
/* The next record that `record` refers to from *at on, which moves past it; NULL at the end. */
const dgi_step_record *dgi_step_next(const dgi_step_file *file, const dgi_step_record *record,
                                     const char **at);
/* Its reference number `index`, from 0, or NULL. */
const dgi_step_record *dgi_step_reference(const dgi_step_file *file, const dgi_step_record *record,
                                          int index);
/* The numbers in the first parentheses among a record's arguments. Needs the C locale. */
void dgi_step_numbers(const dgi_step_record *record, int count, double *numbers);
/* Its first string, as UTF-8. */
dgrod_status dgi_step_name(dgi_pool *pool, const dgi_step_record *record, const char **name);
/* The millimetres in the length unit of a context, or 0. Needs the C locale. */
double dgi_step_unit(const dgi_step_file *file, const dgi_step_record *context);

/* Sets the model's file_unit. */
dgrod_status dgi_step_find_unit(dgrod_model *model);

/* Turns the names into groups of Gmsh's current model, which was imported from this file. The
 * numbers of its entities then become groups too, so that they stay tags. */
dgrod_status dgi_step_add_names(const dgrod_model *model, int dim);

#endif

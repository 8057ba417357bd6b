/* The memory that a case will need, estimated before any of it is taken. */
#ifndef APP_CASE_MEMORY_NEED_H
#define APP_CASE_MEMORY_NEED_H

#include "app/case/case.h"

/* Bytes, at the peak. */
typedef struct {
    double elements; /* their number */
    double gas;      /* the mesh, its integrals and the solvers */
    double parcels;
} MemoryNeed;

/* Needs the resolved sections only. A mesh file counts once it has been read, and a parcel file
 * once the injectors have been put together. */
Status memory_need_estimate(const Case *loaded, MemoryNeed *need, Error *error);

/* Refuses a case that would not fit into the memory at hand. */
Status memory_need_check(const Case *loaded, Error *error);

#endif

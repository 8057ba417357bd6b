/* The turbulence of a solved flow, by one of the rows of model.h. See docs/turbulence.md. */
#ifndef BDIM_FLOW_TURBULENCE_TURBULENCE_H
#define BDIM_FLOW_TURBULENCE_TURBULENCE_H

#include "bdim/flow/turbulence/model.h"

/* Refuses a model that does not suit the problem. */
Status turbulence_check(const FlowProblem *problem, Error *error);

/* The freedom is the velocity's, finished after slip_walls_hold. All must outlive the turbulence,
 * but `across`. Destroy it after a failure too. */
Status turbulence_create(const FlowProblem *problem, const Conditions *conditions,
                         const Freedom *freedom, const int *across, const Eddies *eddies,
                         Turbulence **turbulence, Error *error);
void turbulence_destroy(Turbulence *turbulence);

/* The first eddies, for a step of no duration. */
void turbulence_start(Turbulence *turbulence, const TurbulenceStep *step, bool is_steady);
void turbulence_advance(Turbulence *turbulence, const TurbulenceStep *step);

/* The share of the volume in which the energy lies on its floor. */
double turbulence_floored_share(const Turbulence *turbulence);

/* s: the time since the last call, weighted by the share of the volume in which the model held
 * its change back. */
double turbulence_take_limited_time(Turbulence *turbulence);

/* Sets what the momentum equations get from the present eddies: `viscosity` and `friction`. */
void turbulence_resist(Turbulence *turbulence, const TurbulenceStep *step);

#endif

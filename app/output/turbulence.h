/* The summary's figures of a turbulent flow. */
#ifndef APP_OUTPUT_TURBULENCE_H
#define APP_OUTPUT_TURBULENCE_H

#include "app/output/summary_json.h"
#include "simulation/results/report.h"
#include "simulation/setup.h"

/* Null, as JSON, for a laminar flow. `time` is the run's, in s. */
json_t *turbulence_summary(const Setup *setup, const FlowReport *flow, double time);

#endif

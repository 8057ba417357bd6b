/* Warns where the mesh does not suit a solved turbulent flow: at its walls, or at its fronts. */
#ifndef SIMULATION_RESULTS_WALL_WARNINGS_H
#define SIMULATION_RESULTS_WALL_WARNINGS_H

#include "simulation/results/report.h"
#include "simulation/setup.h"

void wall_warnings_add(const Setup *setup, Report *report);

#endif

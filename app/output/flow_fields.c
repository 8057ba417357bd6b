#include "app/output/flow_fields.h"

int flow_fields_list(const Simulation *simulation, FlowField fields[FLOW_FIELDS]) {
    const Eddies *const known = simulation_eddies(simulation);
    const Eddies eddies = known ? *known : (Eddies){0};
    const FlowField all[FLOW_FIELDS] = {
        {"pressure_Pa", simulation_pressure(simulation)},
        {"k_m2_s2", eddies.energy},
        {"omega_1_s", eddies.frequency},
        {"eddy_viscosity_m2_s", eddies.viscosity},
        {"friction_velocity_m_s", eddies.friction_velocity},
    };
    int count = 0;
    for (int k = 0; k < FLOW_FIELDS; k++) {
        if (all[k].values) {
            fields[count++] = all[k];
        }
    }
    return count;
}

#include "app/output/turbulence.h"

static json_t *wall_of(const Setup *setup, const WallFigures *wall) {
    const double speed = wall->friction_velocity;
    return json_pack(
        "{s:o, s:o, s:o, s:{s:o, s:o, s:o}}", "friction_velocity_m_s", summary_number(speed),
        "stress_Pa", summary_number(setup->gas.density * speed * speed), "offset_m",
        summary_number(wall->offset), "y_plus", "min", summary_number(wall->least_distance), "mean",
        summary_number(wall->mean_distance), "max", summary_number(wall->most_distance));
}

json_t *turbulence_summary(const Setup *setup, const FlowReport *flow, double time) {
    if (!flow->walls) {
        return json_null();
    }
    json_t *walls = json_object();
    for (int b = 0; b < setup->mesh->boundary_count; b++) {
        if (flow->walls[b].area > 0) {
            walls =
                summary_add(walls, setup->mesh->boundary_name[b], wall_of(setup, &flow->walls[b]));
        }
    }
    const char *const model = setup->flow.model == FLOW_SOLVE
                                  ? turbulence_model_name(setup->flow.turbulence.model)
                                  : "imported";
    return json_pack("{s:s, s:o, s:o, s:o}", "model", model, "floored_share",
                     summary_number(flow->floored_share), "limited_share",
                     summary_number(time > 0 ? flow->limited_time / time : 0), "walls", walls);
}

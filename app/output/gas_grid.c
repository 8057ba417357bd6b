#include "app/output/gas_grid.h"

#include "app/output/flow_fields.h"
#include "base/memory.h"
#include "bdim/mesh/part.h"
#include "simulation/results/monitor.h"

#include <string.h>

enum {
    HEX_OCTANTS = 8,
    VTK_HEXAHEDRON = 12,
    VTK_TRIQUADRATIC_HEXAHEDRON = 29,
};

enum {
    GAS_TEMPERATURE = VTU_FIRST_FIELD,
    GAS_VAPOUR,
    GAS_VELOCITY,
    GAS_FIRST_OF_FLOW,
};

/* vtkTriQuadraticHexahedron: corners, the edges of the bottom, of the top and upright, the faces
 * -x, +x, -y, +y, -z, +z, and the centre. */
static const int vtk_to_node[HEX_NODES] = {0,  2,  8, 6,  18, 20, 26, 24, 1,  5,  7, 3,  19, 23,
                                           25, 21, 9, 11, 17, 15, 12, 14, 10, 16, 4, 22, 13};

static Status encode_mesh(const Mesh *mesh, bool is_linear, VtuGrid *grid, Error *error) {
    grid->point_count = mesh->part ? mesh->part->touched_node_count : mesh->node_count;
    TRY(vtu_encode(&grid->arrays[VTU_POINTS], "position_m", VTU_DOUBLE, 3,
                   (size_t)grid->point_count, mesh->node_position, error));
    const int cells = is_linear ? HEX_OCTANTS : 1;
    const int points = is_linear ? HEX_OCTANTS : HEX_NODES;
    int *connectivity = NULL;
    if (!ALLOCATE(connectivity, (size_t)mesh_own_elements(mesh) * cells * points)) {
        return ERROR_MEMORY(error);
    }
    int *next = connectivity;
    for (int e = 0; e < mesh_own_elements(mesh); e++) {
        for (int i = 0; i < cells * points; i++) {
            /* Half of a corner's number is the step to the same corner of an octant. */
            const int node = is_linear ? (vtk_to_node[i / points] + vtk_to_node[i % points]) / 2
                                       : vtk_to_node[i];
            *next++ = mesh->element_to_node[e][node];
        }
    }
    const Status status = vtu_set_cells(grid, mesh_own_elements(mesh) * cells,
                                        is_linear ? VTK_HEXAHEDRON : VTK_TRIQUADRATIC_HEXAHEDRON,
                                        points, connectivity, error);
    free(connectivity);
    return status;
}

Status gas_grid_initialise(const Mesh *mesh, bool is_linear, GasGrid *grid, Error *error) {
    *grid = (GasGrid){0};
    if (!ALLOCATE(grid->temperature, mesh->node_count) ||
        !ALLOCATE(grid->vapour, mesh->node_count) || !ALLOCATE(grid->velocity, mesh->node_count)) {
        return ERROR_MEMORY(error);
    }
    return encode_mesh(mesh, is_linear, &grid->vtu, error);
}

void gas_grid_release(GasGrid *grid) {
    vtu_release(&grid->vtu);
    free(grid->temperature);
    free(grid->vapour);
    free(grid->velocity);
}

/* Those of the flow's further fields that exist, or with a null simulation none. */
static Status encode_flow(GasGrid *grid, const Simulation *simulation, Error *error) {
    FlowField fields[FLOW_FIELDS];
    const int count = simulation ? flow_fields_list(simulation, fields) : 0;
    VtuArray *const arrays = &grid->vtu.arrays[GAS_FIRST_OF_FLOW];
    for (int k = 0; k < FLOW_FIELDS; k++) {
        free(arrays[k].encoded);
        arrays[k] = (VtuArray){0};
    }
    for (int k = 0; k < count; k++) {
        TRY(vtu_encode(&arrays[k], fields[k].name, VTU_DOUBLE, 1, (size_t)grid->vtu.point_count,
                       fields[k].values, error));
    }
    return STATUS_OK;
}

static Status encode_gas(GasGrid *grid, const double *temperature, const double *vapour,
                         const void *velocity, Error *error) {
    VtuArray *const arrays = grid->vtu.arrays;
    const size_t count = (size_t)grid->vtu.point_count;
    TRY(vtu_encode(&arrays[GAS_TEMPERATURE], "temperature_K", VTU_DOUBLE, 1, count, temperature,
                   error));
    TRY(vtu_encode(&arrays[GAS_VAPOUR], "vapour_kg_m3", VTU_DOUBLE, 1, count, vapour, error));
    void *const kept = grid->velocity;
    const size_t size = count * sizeof grid->velocity[0];
    if (arrays[GAS_VELOCITY].encoded && memcmp(kept, velocity, size) == 0) {
        return STATUS_OK;
    }
    memcpy(kept, velocity, size);
    return vtu_encode(&arrays[GAS_VELOCITY], "velocity_m_s", VTU_DOUBLE, 3, count, kept, error);
}

Status gas_grid_set_present(GasGrid *grid, const Simulation *simulation, Error *error) {
    simulation_fields(simulation, grid->temperature, grid->vapour);
    TRY(encode_gas(grid, grid->temperature, grid->vapour, simulation_velocity(simulation), error));
    return encode_flow(grid, simulation, error);
}

Status gas_grid_set_means(GasGrid *grid, const Simulation *simulation, Error *error) {
    const MeanFields *const means = &simulation_monitor(simulation)->means;
    TRY(encode_gas(grid, means->temperature, means->vapour, means->velocity, error));
    return encode_flow(grid, simulation_has_changing_flow(simulation) ? NULL : simulation, error);
}

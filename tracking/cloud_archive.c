#include "tracking/cloud_archive.h"

#include "base/memory.h"

#include <limits.h>

#define PARCEL(record, kind, member) ARCHIVE_FIELD(record, kind, Parcel, member)

static const ArchiveField common_fields[] = {
    {PARCEL("id", INT, id)},
    {PARCEL("injector", INT, injector)},
    {PARCEL("material", INT, material)},
    {PARCEL("fate", INT, fate)},
    {PARCEL("boundary", INT, boundary)},
    {PARCEL("is_child", BOOL, is_child)},
    {PARCEL("weight", DOUBLE, weight)},
    {PARCEL("release_time", DOUBLE, release_time)},
    {PARCEL("delay", DOUBLE, delay)},
    {PARCEL("position", DOUBLE, position)},
    {PARCEL("velocity", DOUBLE, velocity)},
    {PARCEL("element", INT, point.element)},
    {PARCEL("local", DOUBLE, point.local)},
    {PARCEL("own_rate", DOUBLE, own_rate)},
    {PARCEL("diameter", DOUBLE, particle.diameter)},
    {PARCEL("age", DOUBLE, particle.age)},
    {PARCEL("drying_time", DOUBLE, particle.drying_time)},
    {PARCEL("substep", DOUBLE, particle.substep)},
    {PARCEL("origin_diameter", DOUBLE, particle.origin_diameter)},
    {PARCEL("origin_water", DOUBLE, particle.origin_water)},
    {PARCEL("structure", INT, structure.kind)},
    {PARCEL("area_ratio", DOUBLE, structure.area_ratio)},
    {PARCEL("agglomerate_area_ratio", DOUBLE, structure.agglomerate_area_ratio)},
    {PARCEL("primary_count", DOUBLE, structure.primary_count)},
    {PARCEL("distortion", DOUBLE, distortion)},
    {PARCEL("distortion_rate", DOUBLE, distortion_rate)},
    {PARCEL("loose_primaries", DOUBLE, loose_primaries)},
    {PARCEL("scope_radius", DOUBLE, scope_radius)},
    {PARCEL("elder_gap", INT, elder_gap), ARCHIVE_DEFAULT(0)},
};

static const ArchiveField porous_fields[] = {
    {PARCEL("porous/water", DOUBLE, particle.profile.water)},
    {PARCEL("porous/front_radius", DOUBLE, particle.profile.front_radius)},
    {PARCEL("porous/front_temperature", DOUBLE, particle.profile.front_temperature)},
    {PARCEL("porous/core", DOUBLE, particle.profile.core)},
    {PARCEL("porous/crust", DOUBLE, particle.profile.crust)},
    {PARCEL("porous/drying_rate", DOUBLE, particle.drying_rate)},
    {PARCEL("porous/body_diameter", DOUBLE, particle.body_diameter)},
};

static const ArchiveField lump_fields[] = {
    {PARCEL("lump/solids", DOUBLE, particle.lump.solids)},
    {PARCEL("lump/water", DOUBLE, particle.lump.water)},
    {PARCEL("lump/temperature", DOUBLE, particle.lump.temperature)},
    {PARCEL("lump/evaporation", DOUBLE, particle.lump.evaporation)},
    {PARCEL("lump/wet_bulb", DOUBLE, particle.lump.wet_bulb)},
};

_Static_assert(sizeof(void *) != 8 ||
                   (sizeof(Parcel) == 360 && sizeof(Particle) == 144 && sizeof(Lump) == 40),
               "a new member needs a row above, with an ARCHIVE_DEFAULT for older checkpoints");
_Static_assert(PARCEL_ABSORBED == 5 && STRUCTURE_AGGLOMERATED == 2,
               "checkpoints hold these numbers, so new kinds go at the end");
_Static_assert(MATERIAL_MODELS == 4, "say below which of the tables the new model uses");

static bool is_below(int index, int count) {
    return index >= 0 && index < count;
}

static bool is_valid(const Parcel *parcel, const CloudContext *context) {
    const bool has_arrived = parcel->fate == PARCEL_DEPOSITED || parcel->fate == PARCEL_ESCAPED;
    return parcel->elder_gap >= 0 && is_below(parcel->injector, context->injector_count) &&
           is_below(parcel->material, context->material_count) &&
           is_below((int)parcel->fate, PARCEL_FATES) &&
           is_below((int)parcel->structure.kind, STRUCTURE_KINDS) &&
           is_below(parcel->point.element, context->mesh->element_count) &&
           (is_below(parcel->boundary, context->mesh->boundary_count) ||
            (parcel->boundary == -1 && !has_arrived));
}

static void archive_parcels(Parcel *parcels, int count, const CloudContext *context,
                            Archive *archive) {
    ARCHIVE_TABLE(archive, common_fields, parcels, count);
    for (int p = 0; p < count; p++) {
        if (!archive_require(archive, is_valid(&parcels[p], context), "an index of a parcel")) {
            return;
        }
    }
    bool *chosen = NULL;
    if (ARCHIVE_ALLOCATE(archive, chosen, count)) {
        for (int p = 0; p < count; p++) {
            chosen[p] = context->materials[parcels[p].material].model == MATERIAL_POROUS;
        }
        ARCHIVE_CHOSEN(archive, porous_fields, parcels, count, chosen);
        for (int p = 0; p < count; p++) {
            chosen[p] = !chosen[p];
        }
        ARCHIVE_CHOSEN(archive, lump_fields, parcels, count, chosen);
    }
    free(chosen);
}

/* Makes room for the group's parcels, and gives their number. */
static int make_room(Parcel **parcels, Archive *archive) {
    const int count = archive_length(archive, "id", ARCHIVE_INT);
    return archive_require(archive, is_below(count, INT_MAX / 2), "id") &&
                   ARCHIVE_ALLOCATE(archive, *parcels, count)
               ? count
               : 0;
}

static void check_ids(const Cloud *cloud, Archive *archive) {
    bool *seen = NULL;
    bool is_sound = ARCHIVE_ALLOCATE(archive, seen, cloud_total(cloud));
    for (int p = 0; is_sound && p < cloud_total(cloud); p++) {
        const int id = cloud_parcel(cloud, p)->id;
        is_sound = is_below(id, cloud_total(cloud)) && !seen[id];
        if (archive_require(archive, is_sound, "the id of a parcel")) {
            seen[id] = true;
        }
    }
    free(seen);
}

void cloud_archive(Cloud *cloud, const CloudContext *context, Archive *archive) {
    const bool is_loading = archive_is_loading(archive);
    archive_enter(archive, "parcels");
    if (is_loading) {
        cloud_release(cloud);
        cloud->capacity = cloud->count = make_room(&cloud->parcels, archive);
    }
    archive_parcels(cloud->parcels, cloud->count, context, archive);
    archive_leave(archive);
    archive_enter(archive, "retired");
    if (is_loading) {
        cloud->retired_capacity = cloud->retired_count = make_room(&cloud->retired, archive);
    }
    archive_parcels(cloud->retired, cloud->retired_count, context, archive);
    archive_leave(archive);
    check_ids(cloud, archive);
}

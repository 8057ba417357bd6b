#include "app/case/reference.h"

#include "app/case/value.h"
#include "app/text/text.h"

static bool is_listed(const Key *key, SectionKind kind) {
    return key->section == kind;
}

static const char *name_placeholder(SectionKind kind) {
    return section_kind_is_named(kind) ? " NAME" : "";
}

static const char *without_default(const Key *key) {
    return key->need == NEED_NEVER ? "optional" : "required";
}

void reference_write_help(FILE *stream) {
    for (SectionKind kind = 0; kind < SECTION_KINDS; kind++) {
        fprintf(stream, "[%s%s]\n", section_kind_name(kind), name_placeholder(kind));
        for (int k = 0; k < key_count(); k++) {
            const Key *const key = key_at(k);
            if (!is_listed(key, kind)) {
                continue;
            }
            const Phrase conditions = value_conditions(key);
            fprintf(stream, "  %s = %s\n      %s\n      (%s%s%s%s)\n", key->name,
                    value_expectation(key).text, key->meaning, key->fallback ? "default: " : "",
                    key->fallback ? key->fallback : without_default(key),
                    conditions.text[0] ? "; only " : "", conditions.text);
        }
        fputc('\n', stream);
    }
}

static const char *const quantity_names[QUANTITIES] = {
    [QUANTITY_LENGTH] = "length",
    [QUANTITY_TIME] = "time",
    [QUANTITY_TEMPERATURE] = "temperature",
    [QUANTITY_PRESSURE] = "pressure",
    [QUANTITY_SPEED] = "speed",
    [QUANTITY_ACCELERATION] = "acceleration",
    [QUANTITY_MASS_RATIO] = "ratio of masses",
    [QUANTITY_DENSITY] = "density",
    [QUANTITY_DIFFUSIVITY] = "diffusivity",
    [QUANTITY_HEAT_CAPACITY] = "heat capacity",
    [QUANTITY_CONDUCTIVITY] = "conductivity",
    [QUANTITY_POWER] = "power",
    [QUANTITY_HEAT_FLUX] = "heat flux",
    [QUANTITY_HEAT_TRANSFER] = "heat transfer coefficient",
    [QUANTITY_MASS_FLOW] = "mass flow",
    [QUANTITY_MASS] = "mass",
    [QUANTITY_VISCOSITY] = "dynamic viscosity",
    [QUANTITY_ANGLE] = "angle",
    [QUANTITY_FORCE] = "force",
    [QUANTITY_SURFACE_ENERGY] = "surface energy",
    [QUANTITY_DISSIPATION] = "dissipation rate",
    [QUANTITY_MOLAR_ENERGY] = "molar energy",
    [QUANTITY_STIFFNESS] = "stiffness",
    [QUANTITY_ENERGY] = "energy",
    [QUANTITY_MODULUS] = "elastic modulus",
    [QUANTITY_TURNING] = "turns in a second",
    [QUANTITY_RATE] = "rate",
    [QUANTITY_WAVENUMBER] = "wavenumber",
    [QUANTITY_SPECTRUM] = "energy spectrum",
};

void reference_write_markdown(FILE *stream) {
    fputs("## Units\n\n| quantity | SI unit | accepted |\n|---|---|---|\n", stream);
    for (Quantity quantity = QUANTITY_NONE + 1; quantity < QUANTITIES; quantity++) {
        Phrase units = {""};
        units_list(quantity, units.text, sizeof units.text);
        fprintf(stream, "| %s | %s | %s |\n", quantity_names[quantity], units_base(quantity),
                units.text);
    }
    fputs("\n## Keys\n", stream);
    for (SectionKind kind = 0; kind < SECTION_KINDS; kind++) {
        fprintf(stream, "\n### `[%s%s]`\n\n", section_kind_name(kind), name_placeholder(kind));
        fputs("| key | value | default | meaning |\n|---|---|---|---|\n", stream);
        for (int k = 0; k < key_count(); k++) {
            const Key *const key = key_at(k);
            if (!is_listed(key, kind)) {
                continue;
            }
            fprintf(stream, "| `%s` | %s | %s | %s", key->name, value_describe(key).text,
                    key->fallback ? key->fallback : without_default(key), key->meaning);
            if (key->when[0]) {
                fprintf(stream, " It applies only %s.", value_conditions(key).text);
            }
            fputs(" |\n", stream);
        }
    }
}

#include "simulation/steady/findings.h"

#include "simulation/results/dryer.h"
#include "simulation/results/notice.h"
#include "simulation/steady/figures.h"

/* docs/steady-sprays.md has the measurements behind these. */
#define TESTED_NEAR_SHARE 0.07
#define TESTED_OWN_SHARE 0.05
/* Chosen. */
#define NOTABLE_SAMPLING_ERROR 0.03
#define NOTABLE_LIMITED 30.0 /* K */
#define NOTABLE_WATER_MISMATCH 0.01
#define NOTABLE_HEAT_MISMATCH 1.0 /* K */

/* Swollen parcels have a warning of their own. */
static void warn_of_unfinished(Report *report) {
    const WetCounts *const wet = &report->dryer->wet;
    const SprayFigures *const spray = report->spray;
    if (report->parcels.airborne > spray->swollen_aloft) {
        report_warn(report,
                    "%d parcels were still in the air after %.3g s, and %d of them were wet. They "
                    "are caught in an eddy, or lie on a wall that they cannot stick to. They "
                    "exchange nothing after that, and %.3g %% of the feed counts as airborne, not "
                    "as product. See where they are in particles.csv, or raise run.longest_flight.",
                    report->parcels.airborne - spray->swollen_aloft, spray->longest_flight,
                    wet->airborne - spray->swollen_aloft, 100 * report->dryer->airborne_share);
    }
    if (wet->drying > spray->swollen_stuck) {
        report_warn(report,
                    "%d parcels on walls were still wet after %.3g s, and the gas does not get the "
                    "rest of their water. If they can dry there, raise run.longest_flight.",
                    wet->drying - spray->swollen_stuck, spray->longest_flight);
    }
}

static void warn_of_limiter(const SprayFigures *spray, Report *report) {
    if (spray->limited > NOTABLE_LIMITED) {
        report_warn(report,
                    "The limiter changed a node of the gas by %.0f K, since the mesh does not "
                    "resolve the spray's densest part. The balances hold, but the gas there is "
                    "uncertain. Refine the mesh round the nozzle, and compare the drying times.",
                    spray->limited);
    }
}

static void warn_of_near_field(const SprayFigures *spray, Report *report) {
    if (spray->near_share > TESTED_NEAR_SHARE) {
        report_warn(report,
                    "The spray is thinner than the elements. A steady spray has no near field, "
                    "which would change the particles' heat by about %.0f %% here, so its drying "
                    "times may be 2 %% or more too short. Refine the mesh round the spray until "
                    "that is below %.0f %%, or compare with a run in time.",
                    100 * spray->near_share, 100 * TESTED_NEAR_SHARE);
    }
}

static void warn_of_resolution(Report *report) {
    const SprayFigures *const spray = report->spray;
    const RunSettings *const run = &report->monitor->setup->run;
    if (spray->water_scatter > NOTABLE_SAMPLING_ERROR) {
        report_warn(
            report,
            "The evaporation scatters by %.1f %% from one pass of the parcels to the next, and "
            "the particles' figures are those of one pass. Four times the injectors' count halves "
            "that.",
            100 * spray->water_scatter);
    }
    if (run->coupling != COUPLING_ONE_WAY && !(run->near_field && run->self_correction) &&
        report->water.evaporated > 0) {
        report_warn(report,
                    "Nothing has checked that the mesh resolves the spray, and on too coarse a one "
                    "drying times can be 10 %% too short. That check needs run.near_field and "
                    "run.self_correction to be on.");
    }
    warn_of_limiter(spray, report);
    if (spray->sampling_error > NOTABLE_SAMPLING_ERROR) {
        report_warn(report,
                    "The mean drying time by mass has a standard error of %.1f %% from the random "
                    "choice of the parcels. Four times the injectors' count halves that.",
                    100 * spray->sampling_error);
    }
}

static void warn_of_mean_gas(Report *report) {
    const MeanGasFigures *const mean = report->mean_gas;
    const Setup *const setup = report->monitor->setup;
    warn_of_limiter(mean->spray, report);
    warn_of_near_field(mean->spray, report);
    if (fabs(mean->water_mismatch) > NOTABLE_WATER_MISMATCH ||
        fabs(mean->heat_mismatch) > NOTABLE_HEAT_MISMATCH) {
        const char *const remedy =
            !(setup->product_start > 0)
                ? "That includes the time in which the air filled with parcels: set "
                  "output.average_start after it"
            : mean->renewals == 0
                ? "Set run.renewal_interval to a few drying times, so that the gas follows them"
                : "Raise output.average_start and run.end_time, so that the gas is renewed more "
                  "often and the means scatter less";
        report_warn(report,
                    "The mean gas does not suit the parcels that ran in it. It received %.1f %% %s "
                    "water than they gave off, and its outflow is %.1f K too %s for the heat that "
                    "they took. %s.",
                    100 * fabs(mean->water_mismatch), mean->water_mismatch > 0 ? "more" : "less",
                    fabs(mean->heat_mismatch), mean->heat_mismatch > 0 ? "warm" : "cold", remedy);
    }
}

void steady_findings_add(Report *report) {
    const SprayFigures *const spray = report->spray;
    if (report->mean_gas) {
        warn_of_mean_gas(report);
    }
    if (!spray) {
        return;
    }
    report->steadiness = spray->has_converged ? STEADINESS_REACHED : STEADINESS_NOT_REACHED;
    if (!spray->has_converged) {
        report_warn(report, "The spray and its gas have not settled, so these results are those of "
                            "an iteration on the way. Do not use them.");
        return;
    }
    warn_of_unfinished(report);
    warn_of_resolution(report);
    warn_of_near_field(spray, report);
    if (spray->own_share > TESTED_OWN_SHARE) {
        report_warn(report,
                    "The parcels are too few. A parcel's own stream makes up %.0f %% of its "
                    "driving force, and is taken out only roughly. Raise the injectors' count "
                    "until that is below %.0f %%.",
                    100 * spray->own_share, 100 * TESTED_OWN_SHARE);
    }
    if (spray->swollen_aloft + spray->swollen_stuck > 0) {
        report_warn(report,
                    "%d parcels took up water until they had %g times their mass, and were given "
                    "up there. Run a spray that condenses so much in time, with run.steady = no.",
                    spray->swollen_aloft + spray->swollen_stuck, SPRAY_MOST_GROWTH);
    }
    if (spray->floored > 0) {
        report_warn(report,
                    "%d parcels met gas below 200 K, and were given 200 K instead. Check the heat "
                    "that walls and sources take, and refine the mesh round the spray.",
                    spray->floored);
    }
}

/* Saving and resuming a model in C, whose state is flat. With ranks, each step ends in a sum over
 * them all, by which they wait for each other and learn of any failure. */
#include "core/simulation/sum.h"
#include "part.h"

typedef struct task {
    mw_sim *sim;
    mw_parts parts;
    atomic_bool failed;
    char error[MW_SNAPSHOT_ERROR]; /* written by whoever sets `failed` */
} task;

static void fail(task *self, const char *message) {
    if (!atomic_exchange(&self->failed, true))
        (void)snprintf(self->error, sizeof self->error, "%s", message);
}

static bool is_rank_0(const mw_sim *sim) {
    return !sim->common.config.network || !sim->common.config.network->rank;
}

/* Whether no rank has failed so far. */
static bool none_failed(task *self) {
    uint64_t failures = atomic_load(&self->failed);
    if (!mw_sim_sum(self->sim, &failures)) fail(self, mw_sim_error(self->sim));
    if (failures) fail(self, "another rank failed");
    return !atomic_load(&self->failed);
}

/* The output is dropped: only initialising has any, and the first run has shown that. */
static void run_phase(task *self, mw_phase phase, mw_body *body, void *argument) {
    if (mw_sim_launch(self->sim, phase, 0, body, argument) == MW_INVALID) fail(self, "it is busy");
    for (bool ended = false; !ended;) {
        ended = mw_sim_wait(self->sim, 0.05);
        for (mw_output output; phase == MW_PHASE_INIT && mw_sim_read(self->sim, &output);) continue;
    }
    if (mw_sim_error(self->sim)) fail(self, mw_sim_error(self->sim));
}

static const char *refusal(const mw_sim *sim, bool must_be_initialised) {
    const mw_world *world = &sim->common.world;
    for (size_t i = 0; i < world->groups.count; i++)
        if (world->groups.at[i].own_state) return "only flat state can be in a snapshot";
    if (sim->launched) return "a phase is under way";
    if (sim->common.error) return "the simulation has failed";
    if ((world->lps != NULL) == must_be_initialised) return NULL;
    return world->lps ? "the simulation is initialised already"
                      : "the simulation is not initialised";
}

static mw_status conclude(task *self, mw_status failure, char *error, size_t error_size) {
    if (!atomic_load(&self->failed)) return MW_OK;
    (void)snprintf(error, error_size, "%s: %s", self->parts.folder, self->error);
    return failure;
}

/* ---- Saving ---- */

static void write_part(mw_context *context, void *argument) {
    task *self = argument;
    char error[MW_SNAPSHOT_ERROR] = "out of memory";
    mw_part_writer *writer = mw_part_write(context, &self->parts);
    if (writer) mw_part_next_state(writer);
    if (!writer || !mw_part_end_writing(writer, error)) fail(self, error);
}

/* The simulation keeps the folder of its latest save until it is destroyed. */
static void claim(task *self) {
    mw_sim *sim = self->sim;
    if (sim->claimed.folder && strcmp(sim->claimed.folder, self->parts.folder) == 0) return;
    mw_sim_release_folder(sim);
    char error[MW_SNAPSHOT_ERROR] = "out of memory", *folder = strdup(self->parts.folder);
    sim->claimed.lock = folder ? mw_folder_claim(folder, error) : -1;
    if (sim->claimed.lock >= 0) {
        sim->claimed.folder = folder;
        mw_folder_tidy(folder);
        return;
    }
    free(folder);
    fail(self, error);
}

static void commit(task *self) {
    const mw_config *config = &self->sim->common.config;
    mw_result result;
    mw_sim_result(self->sim, &result);
    mw_manifest manifest = {.token = self->parts.token,
                            .parts = self->parts.count,
                            .seed = config->seed,
                            .warmup = config->warmup,
                            .time = result.time,
                            .reason = result.reason,
                            .events = result.events};
    char error[MW_SNAPSHOT_ERROR];
    if (!mw_folder_commit(self->parts.folder, &manifest, error)) fail(self, error);
}

mw_status mw_sim_save(mw_sim *sim, const char *folder, char *error, size_t error_size) {
    task self = {.sim = sim, .parts = {.folder = folder, .count = mw_job_workers(&sim->common)}};
    if (refusal(sim, true)) {
        fail(&self, refusal(sim, true));
        return conclude(&self, MW_INVALID, error, error_size);
    }
    if (is_rank_0(sim)) {
        claim(&self);
        self.parts.token = mw_folder_token();
    }
    if (!mw_sim_sum(sim, &self.parts.token)) fail(&self, mw_sim_error(sim));
    if (none_failed(&self)) run_phase(&self, MW_PHASE_IDLE, write_part, &self);
    if (none_failed(&self) && is_rank_0(sim)) commit(&self);
    if (sim->claimed.folder) mw_folder_tidy(folder);
    none_failed(&self);
    return conclude(&self, MW_FAILED, error, error_size);
}

/* ---- Resuming ---- */

static void read_parts(mw_context *context, void *argument) {
    task *self = argument;
    char error[MW_SNAPSHOT_ERROR] = "out of memory";
    mw_part_reader *reader = mw_part_read(context, &self->parts, false);
    if (reader) mw_part_next(reader);
    if (!reader || !mw_part_end_reading(reader, error)) fail(self, error);
}

static void read_manifest(task *self, mw_manifest *manifest) {
    const mw_config *config = &self->sim->common.config;
    char error[MW_SNAPSHOT_ERROR];
    if (!mw_folder_read(self->parts.folder, manifest, error)) fail(self, error);
    mw_manifest_release(manifest);
    if (manifest->note_size) fail(self, "it is of another model, which is not in C");
    if (manifest->seed != config->seed) fail(self, "it has another seed");
    if (manifest->warmup != config->warmup) fail(self, "it has another warmup");
    self->parts.token = manifest->token;
    self->parts.count = manifest->parts;
}

mw_status mw_sim_resume(mw_sim *sim, const char *folder, mw_body *body, void *argument, char *error,
                        size_t error_size) {
    task self = {.sim = sim, .parts.folder = folder};
    if (refusal(sim, false)) {
        fail(&self, refusal(sim, false));
        return conclude(&self, MW_INVALID, error, error_size);
    }
    mw_manifest manifest;
    read_manifest(&self, &manifest);
    /* Ranks can agree on nothing until they are initialised. */
    if (atomic_load(&self.failed) && !sim->common.cluster)
        return conclude(&self, MW_FAILED, error, error_size);
    run_phase(&self, MW_PHASE_INIT, body, argument);
    if (!mw_sim_error(sim) && none_failed(&self)) {
        mw_sim_take_manifest(sim, &manifest);
        run_phase(&self, MW_PHASE_IDLE, read_parts, &self);
        none_failed(&self);
    }
    if (atomic_load(&self.failed)) mw_set_error(&sim->common, self.error);
    return conclude(&self, MW_FAILED, error, error_size);
}

void mw_sim_take_manifest(mw_sim *sim, const mw_manifest *manifest) {
    sim->common.time = manifest->time;
    sim->reason = manifest->reason;
    sim->earlier_events = manifest->events;
}

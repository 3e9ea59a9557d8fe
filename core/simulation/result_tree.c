#include "result_tree.h"

#include "core/worker/cluster.h"
#include "core/support/clock.h"
#include "core/worker/worker.h"

enum { NAP = 200000 };

typedef struct verdict {
    double time;
    uint64_t digest;
    int64_t reason;
} verdict;

void mw_tree_start(mw_tree *tree) {
    mw_tree_release(tree);
    for (size_t i = 0; i < 2; i++)
        tree->children[i] =
            (mw_branch){.progress = {mw_key_before_all(), tree->children[i].progress.stats}};
    tree->awaits_receipt = tree->concluded = false;
}

void mw_tree_release(mw_tree *tree) {
    for (size_t i = 0; i < 2; i++) free(tree->children[i].message);
    mw_lines_release(&tree->lines);
    mw_tallies_release(&tree->tallies);
}

static uint32_t count_children(const mw_network *network) {
    uint32_t count = 0;
    while (count < 2 && mw_tree_child(network->rank, count) < network->ranks) count++;
    return count;
}

/* ---- Reading ---- */

static mw_status read_bulletin(mw_sim *sim, mw_branch *child, bool last, mw_reader *reader) {
    child->owed_receipt = !last;
    child->ended = last;
    if (!mw_wire_get(reader, &child->progress, sizeof child->progress)) return MW_INVALID;
    if (!last) return MW_OK;
    if (!mw_wire_get(reader, &child->outcome, offsetof(mw_outcome, message))) return MW_INVALID;
    const char *message = mw_wire_get_text(reader), *error = mw_wire_get_text(reader);
    if (!message || !error) return MW_INVALID;
    if (*error) mw_sim_abort(sim, error);
    child->outcome.message = child->message = strdup(message);
    return child->message ? MW_OK : MW_NO_MEMORY;
}

static mw_status read_verdict(mw_sim *sim, mw_reader *reader) {
    sim->cluster->tree.concluded = true;
    verdict verdict;
    const char *error =
        mw_wire_get(reader, &verdict, sizeof verdict) ? mw_wire_get_text(reader) : NULL;
    if (!error) return MW_INVALID;
    if (*error) mw_sim_set_error(sim, error);
    sim->time = verdict.time;
    sim->digest = verdict.digest;
    sim->reason = (mw_reason)verdict.reason;
    return MW_OK;
}

static mw_status read_letter(mw_sim *sim, const mw_packet *packet) {
    mw_tree *tree = &sim->cluster->tree;
    uint32_t which = packet->rank - mw_tree_child(sim->cluster->network->rank, 0);
    mw_header header;
    mw_reader reader;
    if (!mw_wire_open(packet, &header, &reader)) return MW_INVALID;
    switch (header.kind) {
    case MW_PACKET_LINES: return mw_wire_get_lines(&reader, &tree->lines);
    case MW_PACKET_TALLIES: return mw_wire_get_tallies(&reader, &sim->metric_names, &tree->tallies);
    case MW_PACKET_BULLETIN:
        return which < 2 ? read_bulletin(sim, &tree->children[which], header.detail, &reader)
                         : MW_INVALID;
    case MW_PACKET_RECEIPT: tree->awaits_receipt = false; return MW_OK;
    default: return read_verdict(sim, &reader);
    }
}

static void read_letters(mw_sim *sim) {
    mw_cluster *cluster = sim->cluster;
    pthread_mutex_lock(&sim->lock);
    mw_letter *letter = cluster->letters.first;
    cluster->letters = (mw_letters){0};
    pthread_mutex_unlock(&sim->lock);
    for (; letter; letter = mw_letter_release(letter)) {
        mw_status status = read_letter(sim, &letter->packet);
        if (status != MW_OK)
            mw_sim_abort(sim, status == MW_NO_MEMORY ? "out of memory" : MW_WIRE_FAULT);
    }
}

/* ---- Writing ---- */

static void put_error(mw_sim *sim, mw_writer *writer) {
    const char *error = mw_sim_error(sim);
    mw_wire_put_text(writer, error ? error : "");
}

static void send_lines(mw_sim *sim, uint32_t parent) {
    mw_lines *lines = &sim->cluster->tree.lines;
    mw_writer writer = {0};
    for (const mw_line *line = lines->first; line; line = line->next) {
        mw_wire_begin(&writer, MW_PACKET_LINES, 0);
        mw_wire_put_line(&writer, line);
        if (writer.bytes.count < MW_PACKET_BYTES && line->next) continue;
        if (!mw_cluster_send(sim, &writer, parent)) break;
    }
    mw_lines_release(lines);
}

static void send_tallies(mw_sim *sim, uint32_t parent) {
    mw_tallies *tallies = &sim->cluster->tree.tallies;
    if (!mw_outcome_tallies(sim, tallies)) mw_sim_abort(sim, "out of memory");
    mw_writer writer = {0};
    for (size_t i = 0; i < tallies->count; i++) {
        mw_wire_begin(&writer, MW_PACKET_TALLIES, 0);
        if (tallies->at[i])
            mw_wire_put_tally(&writer, &sim->metric_names.list.at[i], tallies->at[i]);
        if (writer.bytes.count < MW_PACKET_BYTES && i + 1 < tallies->count) continue;
        if (!mw_cluster_send(sim, &writer, parent)) break;
    }
    mw_tallies_release(tallies);
}

/* `outcome` is NULL until the subtree has ended. A bulletin that cannot be sent stays due. */
static void send_bulletin(mw_sim *sim, const mw_progress *progress, const mw_outcome *outcome) {
    mw_tree *tree = &sim->cluster->tree;
    uint32_t parent = mw_tree_parent(sim->cluster->network->rank);
    send_lines(sim, parent);
    if (outcome && sim->phase == MW_PHASE_FINISH) send_tallies(sim, parent);
    mw_writer writer = {0};
    mw_wire_begin(&writer, MW_PACKET_BULLETIN, outcome != NULL);
    mw_progress sent = *progress;
    if (mw_sim_aborted(sim)) sent.watermark = mw_key_before_all(); /* lines may have been lost */
    mw_wire_put(&writer, &sent, sizeof sent);
    if (outcome) {
        mw_wire_put(&writer, outcome, offsetof(mw_outcome, message));
        mw_wire_put_text(&writer, outcome->message ? outcome->message : "");
        put_error(sim, &writer);
    }
    tree->awaits_receipt = mw_cluster_send(sim, &writer, parent);
    if (outcome) sim->cluster->ended = tree->awaits_receipt;
}

static void send_receipts(mw_sim *sim) {
    for (uint32_t i = 0; i < 2; i++) {
        mw_branch *child = &sim->cluster->tree.children[i];
        if (!child->owed_receipt) continue;
        mw_writer writer = {0};
        mw_wire_begin(&writer, MW_PACKET_RECEIPT, 0);
        child->owed_receipt =
            !mw_cluster_send(sim, &writer, mw_tree_child(sim->cluster->network->rank, i));
    }
}

/* Returns whether every child has been sent it. */
static bool send_verdict(mw_sim *sim) {
    bool told = true;
    for (uint32_t i = 0; i < 2; i++) {
        mw_branch *child = &sim->cluster->tree.children[i];
        if (!child->ended) continue;
        mw_writer writer = {0};
        mw_wire_begin(&writer, MW_PACKET_VERDICT, 0);
        mw_wire_put(&writer, &(verdict){sim->time, sim->digest, sim->reason}, sizeof(verdict));
        put_error(sim, &writer);
        child->ended =
            !mw_cluster_send(sim, &writer, mw_tree_child(sim->cluster->network->rank, i));
        told = told && !child->ended;
    }
    return told;
}

/* ---- Waiting ---- */

/* Passes the subtree's output on, to the parent or to the reader, and the outcome if it is known.
 * While the subtree runs, that is done only if it is `due` or there is much of it. */
static void pass_on(mw_sim *sim, bool running, bool due) {
    mw_tree *tree = &sim->cluster->tree;
    const mw_network *network = sim->cluster->network;
    uint32_t children = count_children(network);
    bool ended = !running;
    for (uint32_t i = 0; i < children; i++) ended = ended && tree->children[i].ended;
    if (!ended && !due && network->rank) return;
    mw_progress progress = mw_sim_collect(sim, &tree->lines);
    mw_outcome outcome = ended ? mw_outcome_survey(sim) : (mw_outcome){0};
    for (uint32_t i = 0; i < children; i++) {
        mw_progress_merge(&progress, &tree->children[i].progress);
        if (ended) mw_outcome_merge(&outcome, &tree->children[i].outcome);
    }
    if (network->rank) {
        send_bulletin(sim, &progress, ended ? &outcome : NULL);
        return;
    }
    mw_sim_merge(sim, &tree->lines, &progress.watermark);
    if (!ended) return;
    mw_sim_conclude(sim, &outcome, &tree->tallies);
    tree->concluded = sim->cluster->ended = true;
}

/* Workers pump the network while they run, unless they are held back by their output. */
static void rest(mw_sim *sim, int64_t deadline, bool running) {
    pthread_mutex_lock(&sim->lock);
    bool pumped = sim->running && sim->lines.bytes <= MW_OUTPUT_BATCH;
    int64_t end = pumped ? deadline : mw_nanoseconds() + NAP;
    if (!sim->cluster->letters.first && running == (sim->running != 0))
        pthread_cond_timedwait(&sim->changed, &sim->lock,
                               &(struct timespec){end / MW_SECOND, end % MW_SECOND});
    pthread_mutex_unlock(&sim->lock);
}

bool mw_tree_wait(mw_sim *sim, int64_t deadline) {
    mw_tree *tree = &sim->cluster->tree;
    for (;;) {
        bool late = mw_nanoseconds() >= deadline;
        if (!tree->concluded) mw_cluster_pump(sim);
        read_letters(sim);
        pthread_mutex_lock(&sim->lock);
        bool running = sim->running;
        bool full = sim->lines.bytes + tree->lines.bytes > MW_OUTPUT_BATCH;
        pthread_mutex_unlock(&sim->lock);
        bool may_send = !tree->concluded && !tree->awaits_receipt;
        if (may_send) pass_on(sim, running, late || full);
        if (tree->concluded && send_verdict(sim)) return true;
        if (tree->lines.bytes <= MW_OUTPUT_BATCH) send_receipts(sim);
        if (late || (full && may_send)) return false;
        rest(sim, deadline, running);
    }
}

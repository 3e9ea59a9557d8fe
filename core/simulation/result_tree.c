#include "result_tree.h"

#include "core/support/clock.h"
#include "core/transport/tree.h"
#include "core/worker/cluster.h"
#include "result.h"

enum { SHORTEST_NAP = 10000, LONGEST_NAP = 200000 };

typedef struct result_packet {
    double time;
    uint64_t digest;
    int64_t reason;
} result_packet;

void mw_tree_start(mw_result_tree *tree) {
    mw_tree_release(tree);
    for (size_t i = 0; i < 2; i++)
        tree->children[i] =
            (mw_subtree){.progress = {mw_key_before_all(), tree->children[i].progress.stats}};
    tree->awaits_ack = tree->concluded = false;
}

void mw_tree_release(mw_result_tree *tree) {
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

static mw_status read_progress(mw_sim *sim, mw_subtree *child, bool last, mw_reader *reader) {
    child->owed_ack = !last;
    child->ended = last;
    if (!mw_wire_get(reader, &child->progress, sizeof child->progress)) return MW_INVALID;
    if (!last) return MW_OK;
    if (!mw_wire_get(reader, &child->outcome, offsetof(mw_outcome, message))) return MW_INVALID;
    const char *message = mw_wire_get_text(reader), *error = mw_wire_get_text(reader);
    if (!message || !error) return MW_INVALID;
    if (*error) mw_abort(&sim->common, error);
    free(child->message); /* send_failure may follow an outcome that was read */
    child->outcome.message = child->message = strdup(message);
    return child->message ? MW_OK : MW_NO_MEMORY;
}

/* Until the result has been read whole, nothing tells whether the other ranks will go on. */
static mw_status read_result(mw_sim *sim, bool detached, mw_reader *reader) {
    sim->tree.concluded = sim->tree.detached = sim->tree.owes_failure = true;
    result_packet result;
    const char *error =
        mw_wire_get(reader, &result, sizeof result) ? mw_wire_get_text(reader) : NULL;
    if (!error) return MW_INVALID;
    sim->tree.detached = detached;
    sim->tree.owes_failure = false;
    if (*error) mw_set_error(&sim->common, error);
    sim->common.time = result.time;
    sim->digest = result.digest;
    sim->reason = (mw_reason)result.reason;
    return MW_OK;
}

/* The cluster has failed this phase or the next for it. What remains is that nobody waits for the
 * packet that it may have been. */
static mw_status note_unreadable(mw_sim *sim, uint32_t sender) {
    const mw_cluster *cluster = sim->common.cluster;
    uint32_t rank = cluster->network->rank, which = sender - mw_tree_child(rank, 0);
    if (which < 2 && !sim->tree.children[which].ended)
        sim->tree.children[which].owed_ack = sim->tree.children[which].garbled = true;
    if (!rank || sender != mw_tree_parent(rank) || !cluster->ended || sim->tree.concluded)
        return MW_OK;
    return read_result(sim, true, &(mw_reader){0});
}

static mw_status read_ack(mw_sim *sim, bool garbled) {
    sim->tree.awaits_ack = false;
    sim->tree.owes_failure = garbled && sim->common.cluster->ended;
    return MW_OK;
}

static mw_status read_packet(mw_sim *sim, const mw_packet *packet) {
    mw_result_tree *tree = &sim->tree;
    uint32_t which = packet->rank - mw_tree_child(sim->common.cluster->network->rank, 0);
    mw_header header;
    mw_reader reader;
    if (!mw_wire_open(packet, &header, &reader)) return note_unreadable(sim, packet->rank);
    switch (header.kind) {
    case MW_PACKET_LINES: return mw_wire_get_lines(&reader, &tree->lines);
    case MW_PACKET_TALLIES:
        return mw_wire_get_tallies(&reader, &sim->common.metric_names, &tree->tallies);
    case MW_PACKET_PROGRESS:
        return which < 2 ? read_progress(sim, &tree->children[which], header.detail, &reader)
                         : MW_INVALID;
    case MW_PACKET_ACK: return read_ack(sim, header.detail);
    default: return read_result(sim, header.detail, &reader);
    }
}

static void read_packets(mw_sim *sim) {
    mw_cluster *cluster = sim->common.cluster;
    pthread_mutex_lock(&sim->common.lock);
    mw_kept_packet *kept = cluster->control.first;
    cluster->control = (mw_packet_list){0};
    pthread_mutex_unlock(&sim->common.lock);
    for (; kept; kept = mw_kept_packet_release(kept)) {
        mw_status status = read_packet(sim, &kept->packet);
        if (status != MW_OK)
            mw_abort(&sim->common, status == MW_NO_MEMORY ? "out of memory" : MW_WIRE_FAULT);
    }
}

/* ---- Writing ---- */

static void put_error(mw_sim *sim, mw_writer *writer) {
    const char *error = mw_get_error(&sim->common);
    mw_wire_put_text(writer, error ? error : "");
}

static void send_lines(mw_sim *sim, uint32_t parent) {
    mw_lines *lines = &sim->tree.lines;
    mw_writer writer = {0};
    for (const mw_line *line = lines->first; line; line = line->next) {
        mw_wire_begin(&writer, MW_PACKET_LINES, 0);
        mw_wire_put_line(&writer, line);
        if (writer.bytes.count < MW_PACKET_BYTES && line->next) continue;
        if (!mw_cluster_send(&sim->common, &writer, parent)) break;
    }
    mw_lines_release(lines);
}

static void send_tallies(mw_sim *sim, uint32_t parent) {
    mw_tallies *tallies = &sim->tree.tallies;
    if (!mw_outcome_tallies(sim, tallies)) mw_abort(&sim->common, "out of memory");
    mw_writer writer = {0};
    for (size_t i = 0; i < tallies->count; i++) {
        mw_wire_begin(&writer, MW_PACKET_TALLIES, 0);
        if (tallies->at[i])
            mw_wire_put_tally(&writer, &sim->common.metric_names.list.at[i], tallies->at[i]);
        if (writer.bytes.count < MW_PACKET_BYTES && i + 1 < tallies->count) continue;
        if (!mw_cluster_send(&sim->common, &writer, parent)) break;
    }
    mw_tallies_release(tallies);
}

static bool send_outcome(mw_sim *sim, const mw_progress *progress, const mw_outcome *outcome) {
    mw_writer writer = {0};
    mw_wire_begin(&writer, MW_PACKET_PROGRESS, outcome != NULL);
    mw_progress sent = *progress;
    if (mw_is_aborted(&sim->common))
        sent.watermark = mw_key_before_all(); /* lines may have been lost */
    mw_wire_put(&writer, &sent, sizeof sent);
    if (outcome) {
        mw_wire_put(&writer, outcome, offsetof(mw_outcome, message));
        mw_wire_put_text(&writer, outcome->message ? outcome->message : "");
        put_error(sim, &writer);
    }
    return mw_cluster_send(&sim->common, &writer,
                           mw_tree_parent(sim->common.cluster->network->rank));
}

/* `outcome` is NULL until the subtree has ended. A packet that cannot be sent stays due. */
static void send_progress(mw_sim *sim, const mw_progress *progress, const mw_outcome *outcome) {
    uint32_t parent = mw_tree_parent(sim->common.cluster->network->rank);
    send_lines(sim, parent);
    if (outcome && sim->common.phase == MW_PHASE_FINISH && !sim->sums_only)
        send_tallies(sim, parent);
    sim->tree.awaits_ack = send_outcome(sim, progress, outcome);
    if (outcome) sim->common.cluster->ended = sim->tree.awaits_ack;
}

static void send_acks(mw_sim *sim) {
    for (uint32_t i = 0; i < 2; i++) {
        mw_subtree *child = &sim->tree.children[i];
        if (!child->owed_ack) continue;
        mw_writer writer = {0};
        mw_wire_begin(&writer, MW_PACKET_ACK, child->garbled);
        child->owed_ack = !mw_cluster_send(&sim->common, &writer,
                                           mw_tree_child(sim->common.cluster->network->rank, i));
    }
}

/* Ends this subtree's part in a phase that has failed: this one, if the parent could not read the
 * last packet, or the next, if this rank could not read the result. Returns whether none is due. */
static bool send_failure(mw_sim *sim) {
    mw_result_tree *tree = &sim->tree;
    if (!tree->owes_failure) return true;
    tree->owes_failure = !send_outcome(sim, &(mw_progress){0}, &(mw_outcome){0});
    return !tree->owes_failure;
}

/* Returns whether every child has been sent it. */
static bool send_result(mw_sim *sim) {
    bool told = true;
    for (uint32_t i = 0; i < 2; i++) {
        mw_subtree *child = &sim->tree.children[i];
        if (!child->ended) continue;
        mw_writer writer = {0};
        mw_wire_begin(&writer, MW_PACKET_RESULT, sim->tree.detached);
        mw_wire_put(&writer, &(result_packet){sim->common.time, sim->digest, sim->reason},
                    sizeof(result_packet));
        put_error(sim, &writer);
        child->ended = !mw_cluster_send(&sim->common, &writer,
                                        mw_tree_child(sim->common.cluster->network->rank, i));
        told = told && !child->ended;
    }
    return told;
}

/* ---- Waiting ---- */

/* Passes the subtree's output on, to the parent or to the reader, and the outcome if it is known.
 * While the subtree runs, that is done only if it is `due` or there is much of it. */
static void pass_on(mw_sim *sim, bool running, bool due) {
    mw_result_tree *tree = &sim->tree;
    const mw_network *network = sim->common.cluster->network;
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
        send_progress(sim, &progress, ended ? &outcome : NULL);
        return;
    }
    mw_sim_merge(sim, &tree->lines, &progress.watermark);
    if (!ended) return;
    mw_sim_conclude(sim, &outcome, &tree->tallies);
    tree->concluded = sim->common.cluster->ended = true;
}

/* Workers poll the network while they run, unless they are held back by their output. The other
 * ranks mostly end a phase just after this one, so naps start short. */
static void rest(mw_sim *sim, int64_t deadline, bool running, int64_t *nap) {
    pthread_mutex_lock(&sim->common.lock);
    bool polled = sim->common.running && sim->common.lines.bytes <= MW_OUTPUT_BATCH;
    int64_t end = polled ? deadline : mw_nanoseconds() + *nap;
    if (!polled && *nap < LONGEST_NAP) *nap += SHORTEST_NAP;
    if (!sim->common.cluster->control.first && running == (sim->common.running != 0))
        pthread_cond_timedwait(&sim->common.changed, &sim->common.lock,
                               &(struct timespec){end / MW_SECOND, end % MW_SECOND});
    pthread_mutex_unlock(&sim->common.lock);
}

bool mw_tree_wait(mw_sim *sim, int64_t deadline) {
    mw_result_tree *tree = &sim->tree;
    for (int64_t nap = SHORTEST_NAP;;) {
        bool late = mw_nanoseconds() >= deadline;
        if (!tree->concluded) {
            mw_cluster_poll(&sim->common);
            read_packets(sim);
        }
        pthread_mutex_lock(&sim->common.lock);
        bool running = sim->common.running;
        bool full = sim->common.lines.bytes + tree->lines.bytes > MW_OUTPUT_BATCH;
        pthread_mutex_unlock(&sim->common.lock);
        /* After a fault the acknowledgement may have been lost. */
        bool may_send = !tree->concluded && !sim->common.cluster->ended &&
                        (!tree->awaits_ack || mw_is_aborted(&sim->common));
        if (may_send) pass_on(sim, running, late || full);
        if (send_failure(sim) && tree->concluded && send_result(sim)) return true;
        if (tree->lines.bytes <= MW_OUTPUT_BATCH) send_acks(sim);
        if (late || (full && may_send)) return false;
        rest(sim, deadline, running, &nap);
    }
}

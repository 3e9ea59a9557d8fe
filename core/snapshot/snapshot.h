/* Snapshots: a simulation between two phases, when all that has happened is committed.
 *
 * A snapshot is a manifest and a part for each worker that wrote it. The parts of one save share a
 * token, which is in their names, so they lie beside those of the last save until the new manifest
 * replaces the old. mw_sim_save and mw_sim_resume are made of the pieces below; so are the
 * snapshots of a model that keeps its own state. A function with `error` fills it if it fails. */
#ifndef MW_CORE_SNAPSHOT_SNAPSHOT_H
#define MW_CORE_SNAPSHOT_SNAPSHOT_H

#include "core/moonwarp.h"

#pragma GCC visibility push(default)
/* ffi: begin */

enum { MW_SNAPSHOT_ERROR = 512 }; /* the size of every `error` here */

typedef struct mw_manifest {
    uint64_t token;
    uint32_t parts;
    uint64_t seed;
    double warmup;
    double time; /* this and the next two as in mw_result */
    mw_reason reason;
    uint64_t events;
    const char *note; /* whatever else the model's language needs; empty for C */
    size_t note_size;
} mw_manifest;

/* ---- The folder: one thread of the whole job ---- */

/* Makes the folder if need be, and keeps other runs from saving there until the descriptor that it
 * returns is closed. -1 if it cannot, or if the folder holds something other than snapshots. */
int mw_folder_claim(const char *folder, char *error);
/* A token for a new save. */
uint64_t mw_folder_token(void);
/* Makes the parts, which must be whole, the folder's snapshot. */
bool mw_folder_commit(const char *folder, const mw_manifest *manifest, char *error);
/* Removes the parts that are not the snapshot's. No save may be under way. */
void mw_folder_tidy(const char *folder);
bool mw_folder_read(const char *folder, mw_manifest *manifest, char *error);
/* Frees the note of a manifest that was read. */
void mw_manifest_release(mw_manifest *manifest);
/* A descriptor, or -1 with errno set. */
int mw_folder_open_part(const char *folder, uint64_t token, uint32_t part, bool to_write);

/* The hash behind the checksums. */
uint64_t mw_snapshot_hash(const void *bytes, size_t size);

/* ---- Parts: every worker, in an idle phase ---- */

typedef struct mw_parts {
    const char *folder;
    const int32_t *files; /* if not NULL, the parts' descriptors, which stay open */
    uint64_t token;
    uint32_t count;
    uint64_t most_bytes; /* that a part may take; 0 for no limit */
    /* They are of this very simulation, so an event may wait whose handler has been taken away. */
    bool is_own;
} mw_parts;

typedef struct mw_part_writer mw_part_writer;
typedef struct mw_part_reader mw_part_reader;

/* Starts this worker's part. NULL if memory ran out. */
mw_part_writer *mw_part_write(mw_context *context, const mw_parts *parts);
/* Writes on, up to an LP whose state is the model's own, and returns its id. That is then the
 * context's `id`, and mw_part_put_state must follow. 0 after the last, or after a failure. */
int32_t mw_part_next_state(mw_part_writer *self);
void mw_part_put_state(mw_part_writer *self, const void *bytes, size_t size);
/* Frees the writer. Returns the part's size once it is on the disk, or 0. */
uint64_t mw_part_end_writing(mw_part_writer *self, char *error);

typedef int mw_part_item;
enum { MW_PART_END, MW_PART_STATE, MW_PART_PAYLOAD };

/* On the controlling thread, before the parts are read: takes up the time, reason and events. */
void mw_sim_take_manifest(mw_sim *sim, const mw_manifest *manifest);
/* Starts to replace all that the worker has, once it is initialised, by what the parts hold for its
 * LPs. `parts` must outlive the reader. NULL if memory ran out. */
mw_part_reader *mw_part_read(mw_context *context, const mw_parts *parts, bool shows_payloads);
/* Reads on, up to a state of the model's own or a payload of bytes, which the context then shows.
 */
mw_part_item mw_part_next(mw_part_reader *self);
/* Frees the reader. If it returns false, the simulation is of no more use. */
bool mw_part_end_reading(mw_part_reader *self, char *error);

/* ffi: end */
#pragma GCC visibility pop

#define MW_PART_NAME "part-%016" PRIx64 "-%" PRIu32

#endif

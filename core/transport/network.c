/* Finds and loads the MPI plug-in, which lies at moonwarp/mpi.so beside this library. */
#include "network.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char plug_in[] = "moonwarp/mpi.so";

static bool find_plug_in(char path[PATH_MAX]) {
    Dl_info self;
    if (!dladdr(plug_in, &self)) return false;
    const char *slash = strrchr(self.dli_fname, '/');
    int folder = slash ? (int)(slash + 1 - self.dli_fname) : 0;
    return snprintf(path, PATH_MAX, "%.*s%s", folder, self.dli_fname, plug_in) < PATH_MAX &&
           access(path, F_OK) == 0;
}

bool mw_network_available(void) {
    char path[PATH_MAX];
    return find_plug_in(path);
}

mw_network *mw_network_open(char *error, size_t error_size) {
    char path[PATH_MAX];
    if (!find_plug_in(path)) {
        (void)snprintf(error, error_size, "this Moonwarp was built without MPI");
        return NULL;
    }
    /* Open MPI's own plug-ins look for its symbols globally, and it cannot be unloaded. */
    void *library = dlopen(path, RTLD_NOW | RTLD_GLOBAL | RTLD_NODELETE);
    mw_network_opener *open = library ? (mw_network_opener *)dlsym(library, "mw_mpi_open") : NULL;
    if (open) return open(error, error_size);
    // NOLINTNEXTLINE(concurrency-mt-unsafe): glibc keeps the message for each thread
    (void)snprintf(error, error_size, "cannot load MPI: %s", dlerror());
    return NULL;
}

void mw_network_close(mw_network *network) {
    if (network) network->close(network);
}

uint32_t mw_network_rank(const mw_network *network) {
    return network->rank;
}

const char *mw_network_send(mw_network *network, uint32_t rank, const void *bytes, size_t size) {
    if (rank >= network->ranks) return "there is no such rank";
    mw_packet packet = {rank, size, malloc(size + 1)};
    if (!packet.bytes) return "out of memory";
    memcpy(packet.bytes, bytes, size);
    return network->send(network, &packet);
}

void mw_packet_release(mw_packet *packet) {
    free(packet->bytes);
    packet->bytes = NULL;
}

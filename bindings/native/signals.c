/* Signal handlers that only set counters and flags, which Lua polls. Only the host's thread may
 * start or end the catching; any thread may read what has been caught. */
#include "signals.h"

#include <lauxlib.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>

/* A signal's disposition belongs to the process, so these must too. */
static atomic_int interrupt_count;
static struct sigaction former_action;
static int catch_depth;

static void count_interrupt(int number) {
    (void)number;
    atomic_fetch_add(&interrupt_count, 1);
}

/* catch_interrupts(on): calls nest, and the outermost restores what was there. */
static int catch_interrupts(lua_State *L) {
    if (!lua_toboolean(L, 1)) {
        if (catch_depth && !--catch_depth) sigaction(SIGINT, &former_action, NULL);
    } else if (!catch_depth++) {
        atomic_store(&interrupt_count, 0);
        struct sigaction action = {.sa_handler = count_interrupt, .sa_flags = SA_RESTART};
        sigaction(SIGINT, &action, &former_action);
    }
    return 0;
}

/* interrupts(): how many have been caught since the outermost catch began. */
static int interrupts(lua_State *L) {
    lua_pushinteger(L, atomic_load(&interrupt_count));
    return 1;
}

static atomic_bool asked_to_end, asked_to_save;
static const int SNAPSHOT_SIGNALS[] = {SIGTERM, SIGUSR1, SIGXFSZ};
enum { SNAPSHOT_SIGNAL_COUNT = sizeof SNAPSHOT_SIGNALS / sizeof *SNAPSHOT_SIGNALS };
static struct sigaction former_actions[SNAPSHOT_SIGNAL_COUNT];
static int signal_depth;

/* With SIGXFSZ caught, a write beyond the limit on a file's size just fails. */
static void note_signal(int number) {
    if (number != SIGXFSZ) atomic_store(number == SIGTERM ? &asked_to_end : &asked_to_save, true);
}

/* catch_signals(on): like catch_interrupts, for those by which a run is told to save. A launcher
 * may deliver one several times, so they are not counted. */
static int catch_signals(lua_State *L) {
    bool on = lua_toboolean(L, 1);
    if (on ? signal_depth++ : !signal_depth || --signal_depth) return 0;
    struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    for (size_t i = 0; i < SNAPSHOT_SIGNAL_COUNT; i++)
        sigaction(SNAPSHOT_SIGNALS[i], on ? &action : &former_actions[i],
                  on ? &former_actions[i] : NULL);
    if (on) return 0;
    atomic_store(&asked_to_end, false);
    atomic_store(&asked_to_save, false);
    return 0;
}

/* is_signalled(): whether take_signals would tell of any. */
static int is_signalled(lua_State *L) {
    lua_pushboolean(L, atomic_load(&asked_to_end) || atomic_load(&asked_to_save));
    return 1;
}

/* take_signals(): whether SIGTERM has come at all, and SIGUSR1 since the last call. A worker may
 * call this too. */
static int take_signals(lua_State *L) {
    lua_pushboolean(L, atomic_load(&asked_to_end));
    lua_pushboolean(L, atomic_exchange(&asked_to_save, false));
    return 2;
}

void native_open_signals(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"catch_interrupts", catch_interrupts}, {"interrupts", interrupts},
        {"catch_signals", catch_signals},       {"is_signalled", is_signalled},
        {"take_signals", take_signals},         {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}

/* Works on several upcoming events at once, so that each stage reads what the stage before it
 * fetched at an earlier call. It changes nothing. */
#include "prefetch.h"

#include "core/inspect/inspect.h"
#include "core/support/vector.h"
#include "layout.h"

/* How many events ahead each stage works. */
enum { LIST_LEAD = 5, FIELDS_LEAD = 2, INNER_LEAD = 1, CONTENT_LEAD = 0 };
enum { MOST_NODES = 16, MOST_INNER_NODES = 8 };

/* NULL if it is not a table. */
MW_INLINE const raw_table *table_in(raw_value value) {
    return raw_type(value) == RAW_TABLE ? raw_object(value) : NULL;
}

MW_INLINE const raw_table *state_of(const raw_table *states, uint32_t id) {
    return id < states->array_size ? table_in(states->array[id]) : NULL;
}

MW_INLINE void prefetch_nodes(const raw_table *table, uint32_t most) {
    if (table->last_node >= most) return;
    const char *at = (const char *)table->nodes;
    for (const char *end = (const char *)&table->nodes[table->last_node + 1]; at < end;
         at += MW_CACHE_LINE)
        __builtin_prefetch(at, 1);
}

/* The end of its nodes, or their start if they are too many to look through. */
MW_INLINE const raw_node *nodes_end(const raw_table *state) {
    return state->nodes + (state->last_node < MOST_NODES ? state->last_node + 1 : 0);
}

void mw_lua_prefetch(const mw_context *context, const void *list) {
    const raw_table *states = list, *state, *inner;
    uint32_t ids[MW_UPCOMING];
    mw_upcoming_lps(context, ids);
    if (ids[LIST_LEAD] < states->array_size) __builtin_prefetch(&states->array[ids[LIST_LEAD]]);
    if ((state = state_of(states, ids[FIELDS_LEAD]))) prefetch_nodes(state, MOST_NODES);
    if ((state = state_of(states, ids[INNER_LEAD])))
        for (const raw_node *node = state->nodes; node != nodes_end(state); node++)
            if ((inner = table_in(node->value))) __builtin_prefetch(inner);
    if ((state = state_of(states, ids[CONTENT_LEAD])))
        for (const raw_node *node = state->nodes; node != nodes_end(state); node++)
            if ((inner = table_in(node->value))) prefetch_nodes(inner, MOST_INNER_NODES);
}

/* address_in_place(table) returns its address; nothing if it cannot be read in place. */
static int address_in_place(lua_State *L) {
    if (!lua_istable(L, 1) || !layout_is_known(L)) return 0;
    lua_pushnumber(L, (double)(uintptr_t)lua_topointer(L, 1));
    return 1;
}

void native_open_prefetch(lua_State *L) {
    lua_pushcfunction(L, address_in_place);
    lua_setfield(L, -2, "address_in_place");
}

/* Counts and lists a table's keys in place. A traverser belongs to one Lua state. */
#include "traversal.h"

#include "bindings/native/support/address_hash.h"
#include "bindings/native/support/userdata.h"
#include "key_order.h"
#include "key_sets.h"

enum { FIRST_KEY = 2, CURSOR_BITS = 6, MOST_PREFETCHED = 64 };

struct mw_lua_traverser {
    const raw_table *arguments;
    key_sorter sorter;
    key_sets sets;
    uint32_t cursors[1 << CURSOR_BITS]; /* by a hash of the table, where a key was last found */
};

static raw_table *argument(const mw_lua_traverser *traverser, int index) {
    return raw_object(traverser->arguments->array[index]);
}

int32_t mw_lua_find_key_set(mw_lua_traverser *traverser) {
    return key_sets_find(&traverser->sets, argument(traverser, 1));
}

int32_t mw_lua_count_keys(mw_lua_traverser *traverser) {
    const raw_table *table = argument(traverser, 1);
    int32_t count = 0;
    for (uint32_t i = 0; i < table->array_size; i++) count += !raw_is_nil(table->array[i]);
    for (uint32_t i = 0; i <= table->last_node; i++) count += !raw_is_nil(table->nodes[i].value);
    return count;
}

int32_t mw_lua_count_slots(mw_lua_traverser *traverser) {
    const raw_table *table = argument(traverser, 1);
    return (int32_t)(table->array_size + table->last_node + 1);
}

/* NULL unless the list has room, and the collector has yet to look into it. */
static raw_value *room_for(const mw_lua_traverser *traverser, size_t count) {
    raw_table *list = argument(traverser, 2);
    bool usable = list->array_size >= FIRST_KEY + count && !(list->marked & RAW_BLACK);
    return usable ? list->array + FIRST_KEY : NULL;
}

/* A loop over objects would wait for each in turn. Here their loads overlap. */
static void prefetch_values(const raw_table *table, const key_sorter *sorter) {
    size_t count = sorter->keys.count < MOST_PREFETCHED ? sorter->keys.count : MOST_PREFETCHED;
    for (size_t i = 0; i < count; i++) {
        raw_value value = ordered_value(table, &sorter->keys.at[i]);
        if (raw_type(value) != RAW_TABLE) return;
        const raw_table *object = raw_object(value);
        for (uint32_t node = 0; node <= object->last_node && node < 8; node += 2)
            __builtin_prefetch(&object->nodes[node]);
    }
}

bool mw_lua_list_keys(mw_lua_traverser *traverser) {
    key_sorter *sorter = &traverser->sorter;
    const raw_table *table = argument(traverser, 1);
    if (!key_sorter_sort(sorter, table, 0)) return false;
    raw_value *keys = room_for(traverser, sorter->keys.count);
    for (size_t i = 0; keys && i < sorter->keys.count; i++) keys[i] = sorter->keys.at[i].key;
    prefetch_values(table, sorter);
    return keys != NULL;
}

bool mw_lua_list_least_key(mw_lua_traverser *traverser) {
    raw_value *list = room_for(traverser, 1), key;
    if (!list || !key_sorter_least(argument(traverser, 1), &key)) return false;
    *list = key;
    return true;
}

static bool holds_true_key(const raw_table *table, uint32_t slot) {
    if (slot < table->array_size) return !raw_is_nil(table->array[slot]);
    const raw_node *node = &table->nodes[slot - table->array_size];
    return !raw_is_nil(node->value) && raw_type(node->key) > RAW_TRUE;
}

/* Searches both ways from the last find, since a list may be emptied from either end. */
bool mw_lua_has_true_key(mw_lua_traverser *traverser) {
    const raw_table *table = argument(traverser, 1);
    uint32_t *cursor =
        &traverser->cursors[(uintptr_t)table * HASH_MULTIPLIER >> (64 - CURSOR_BITS)];
    uint32_t slots = table->array_size + table->last_node + 1;
    uint32_t up = *cursor < slots ? *cursor : 0, down = up;
    while (up < slots || down) {
        if (up < slots && holds_true_key(table, *cursor = up++)) return true;
        if (down && holds_true_key(table, *cursor = --down)) return true;
    }
    return false;
}

static int release(lua_State *L) {
    mw_lua_traverser *traverser = lua_touserdata(L, 1);
    key_sorter_release(&traverser->sorter);
    key_sets_release(&traverser->sets);
    return 0;
}

/* traverser() returns one and its `arguments`, both to be kept; nothing if the layout is unknown.
 */
static int create(lua_State *L) {
    if (!layout_is_known(L)) return 0;
    mw_lua_traverser *traverser = native_new_collected(L, sizeof *traverser, release);
    *traverser = (mw_lua_traverser){0};
    lua_createtable(L, 2, 0);
    traverser->arguments = lua_topointer(L, -1);
    return 2;
}

void native_open_traversal(lua_State *L) {
    lua_pushcfunction(L, create);
    lua_setfield(L, -2, "traverser");
}

/* Checks the layout at run time, since LuaJIT does not promise it. */
#include "layout.h"

#include <lauxlib.h>

enum { ITEMS = 5, NODES = 4 };

static bool has_64_bit_references(lua_State *L) {
    lua_getglobal(L, "require");
    lua_pushliteral(L, "ffi");
    lua_call(L, 1, 1);
    lua_getfield(L, -1, "abi");
    lua_pushliteral(L, "gc64");
    lua_call(L, 1, 1);
    return lua_toboolean(L, -1);
}

static bool has_sample_items(const raw_value *items, const void *metatable, const char *text) {
    return raw_is_nil(items[0]) && items[1] == raw_of_number(7) &&
           raw_type(items[2]) == RAW_FALSE && raw_type(items[3]) == RAW_TRUE &&
           items[4] == raw_of_table(metatable) && raw_type(items[5]) == RAW_STRING &&
           (const char *)((const raw_string *)raw_object(items[5]))->text == text &&
           ((const raw_string *)raw_object(items[5]))->length == strlen(text);
}

static bool has_sample_field(const raw_table *table) {
    int found = 0;
    for (const raw_node *node = table->nodes; node != table->nodes + NODES; node++)
        if (!raw_is_nil(node->value))
            found += node->key == table->array[ITEMS] && node->value == raw_of_number(0.5) ? 1 : 2;
    return found == 1;
}

/* Makes a table through the API and reads it back. No pointer is followed until the fields around
 * it have been found in their places. */
static bool reads_a_sample(lua_State *L) {
    lua_createtable(L, ITEMS, NODES);
    int sample = lua_gettop(L);
    const raw_table *table = lua_topointer(L, sample);
    bool was_white = !(table->marked & RAW_BLACK) && table->marked & (RAW_BLACK - 1);
    lua_newtable(L);
    const void *metatable = lua_topointer(L, -1);
    lua_pushinteger(L, 7);
    lua_pushboolean(L, false);
    lua_pushboolean(L, true);
    lua_pushvalue(L, sample + 1);
    lua_pushliteral(L, "a sample");
    const char *text = lua_tostring(L, -1);
    lua_pushvalue(L, -1);
    lua_pushnumber(L, 0.5);
    lua_rawset(L, sample);
    for (int i = ITEMS; i; i--) lua_rawseti(L, sample, i);
    lua_setmetatable(L, sample);
    return was_white && table->metatable == metatable && table->array_size == ITEMS + 1 &&
           table->last_node == NODES - 1 && has_sample_items(table->array, metatable, text) &&
           has_sample_field(table);
}

bool layout_is_known(lua_State *L) {
    int top = lua_gettop(L);
    bool known = sizeof(void *) == sizeof(raw_value) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ &&
                 has_64_bit_references(L) && reads_a_sample(L);
    lua_settop(L, top);
    return known;
}

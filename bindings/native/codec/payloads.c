/* Joins a codec to the kernel's sends and events. Nothing here may call Lua's API. */
#include "payloads.h"

#include "encode_in_place.h"

static bool encode(codec *codec, int32_t count) {
    const raw_table *arguments = codec->in_place.arguments;
    return arguments && (uint32_t)count <= MW_LUA_ARGUMENTS &&
           codec_encode_in_place(codec, arguments->array + 1, (size_t)count, false);
}

int mw_lua_send(codec *codec, int32_t to, double delay, int32_t event, int32_t count) {
    if (!encode(codec, count)) return -1;
    return mw_send_bytes(codec->context, to, delay, event, codec->out.start,
                         writer_size(&codec->out));
}

double mw_lua_after(codec *codec, double delay, int32_t event, int32_t count) {
    if (!encode(codec, count)) return 0;
    return mw_after_bytes(codec->context, delay, event, codec->out.start, writer_size(&codec->out));
}

int32_t mw_lua_match(codec *codec, int32_t event, const void *bytes, size_t size) {
    return shapes_match(&codec->shapes, (uint32_t)event, bytes, size);
}

int32_t mw_lua_receive(codec *codec) {
    const mw_context *context = codec->context;
    return mw_lua_match(codec, context->event, context->bytes, context->size);
}

const mw_lua_slots *mw_lua_slots_of(const codec *codec) {
    return &codec->shapes.slots;
}

#include "xml_events.h"

#include <stdlib.h>
#include <string.h>

static bool make_room(mw_xml_events *events, size_t size) {
    if ((size_t)events->count == events->list_room) {
        size_t room = 2 * events->list_room + 64;
        mw_xml_event *list = realloc(events->list, room * sizeof *list);
        if (!list) return false;
        events->list = list;
        events->list_room = room;
    }
    size_t needed = (size_t)events->text_size + size + 1;
    if (needed <= events->text_room) return true;
    char *text = needed < INT32_MAX / 2 ? realloc(events->text, 2 * needed) : NULL;
    if (!text) return false;
    events->text = text;
    events->text_room = 2 * needed;
    return true;
}

static void add(mw_xml_events *events, mw_xml_kind kind, const char *text, size_t size) {
    if (!make_room(events, size)) {
        events->out_of_memory = true;
        events->stop(events->parser, 0);
        return;
    }
    int32_t line = kind == MW_XML_START ? (int32_t)events->current_line(events->parser) : 0;
    events->list[events->count++] =
        (mw_xml_event){(int32_t)kind, line, events->text_size, (int32_t)size};
    memcpy(events->text + events->text_size, text, size);
    events->text_size += (int32_t)size;
}

void mw_xml_on_start(mw_xml_events *events, const char *name, const char **attributes) {
    for (size_t i = 0; attributes[i]; i++) {
        add(events, i % 2 ? MW_XML_VALUE : MW_XML_NAME, attributes[i], strlen(attributes[i]));
    }
    add(events, MW_XML_START, name, strlen(name));
}

void mw_xml_on_end(mw_xml_events *events, const char *name) {
    add(events, MW_XML_END, name, 0);
}

void mw_xml_on_text(mw_xml_events *events, const char *text, int size) {
    add(events, MW_XML_TEXT, text, (size_t)size);
}

void mw_xml_on_declaration(mw_xml_events *events) {
    events->has_declaration = true;
    events->stop(events->parser, 0);
}

void mw_xml_events_free(mw_xml_events *events) {
    free(events->list);
    free(events->text);
}

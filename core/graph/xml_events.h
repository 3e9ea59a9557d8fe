/* Handlers for Expat that only write down what they are told, for the reader of GraphML to go
 * through afterwards. A call from C into a script costs several times what parsing an element does.
 * The caller loads Expat, so the kernel does not link it. */
#ifndef MW_CORE_GRAPH_XML_EVENTS_H
#define MW_CORE_GRAPH_XML_EVENTS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#pragma GCC visibility push(default)
/* ffi: begin */
/* An element's attributes come before its start, each as a name and then a value. */
typedef enum mw_xml_kind {
    MW_XML_START,
    MW_XML_NAME,
    MW_XML_VALUE,
    MW_XML_TEXT,
    MW_XML_END
} mw_xml_kind;

typedef struct mw_xml_event {
    int32_t kind;
    int32_t line;        /* of a start */
    int32_t start, size; /* in `text` */
} mw_xml_event;

/* The handlers' user data. The reader empties it by zeroing `count` and `text_size`. */
typedef struct mw_xml_events {
    void *parser;
    unsigned long (*current_line)(void *parser);
    int (*stop)(void *parser, unsigned char resumable);
    bool has_declaration, out_of_memory; /* why a handler stopped the parser */
    mw_xml_event *list;
    char *text;
    int32_t count, text_size;
    size_t list_room, text_room;
} mw_xml_events;

void mw_xml_on_start(mw_xml_events *events, const char *name, const char **attributes);
void mw_xml_on_end(mw_xml_events *events, const char *name);
void mw_xml_on_text(mw_xml_events *events, const char *text, int size);
/* For declarations of entities and of attributes' defaults, whatever their further arguments. */
void mw_xml_on_declaration(mw_xml_events *events);
void mw_xml_events_free(mw_xml_events *events);
/* ffi: end */
#pragma GCC visibility pop

#endif

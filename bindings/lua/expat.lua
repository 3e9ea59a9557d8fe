-- Parses XML with Expat, which is loaded only when some is read. A document that declares an entity
-- or an attribute is refused, so none can make the parser open a file or expand text without end.

local ffi = require "ffi"
local C = require("moonwarp_bindings.kernel").C

ffi.cdef [[
void *XML_ParserCreate(const char *encoding);
void XML_ParserFree(void *parser);
void XML_SetUserData(void *parser, void *data);
void XML_SetElementHandler(void *parser, void *start, void *finish);
void XML_SetCharacterDataHandler(void *parser, void *handler);
void XML_SetEntityDeclHandler(void *parser, void *handler);
void XML_SetAttlistDeclHandler(void *parser, void *handler);
int XML_Parse(void *parser, const char *text, int size, int is_final);
int XML_StopParser(void *parser, unsigned char resumable);
int XML_GetErrorCode(void *parser);
const char *XML_ErrorString(int code);
unsigned long XML_GetCurrentLineNumber(void *parser);
]]

local found, lib = pcall(ffi.load, "libexpat.so.1")
if not found then error("GraphML needs Expat (the Debian package libexpat1): " .. lib, 0) end

-- Expat reads a token again for each block that it reaches into, so blocks are not small.
local BLOCK = 2 ^ 22

local expat = {}

--- `finish` gets an element's text if `start` returned true for it.
---@class mw.XmlHandlers
---@field start fun(name: string, attributes: table<string, string>, line: integer): boolean?
---@field finish fun(text: string?)

---@return ffi.cdata* parser
---@return ffi.cdata* events mw_xml_events
local function create()
  local parser = lib.XML_ParserCreate "UTF-8"
  if parser == nil then error("not enough memory", 0) end
  local events = ffi.new("mw_xml_events", parser, lib.XML_GetCurrentLineNumber, lib.XML_StopParser)
  lib.XML_SetUserData(parser, events)
  lib.XML_SetElementHandler(parser, C.mw_xml_on_start, C.mw_xml_on_end)
  lib.XML_SetCharacterDataHandler(parser, C.mw_xml_on_text)
  lib.XML_SetEntityDeclHandler(parser, C.mw_xml_on_declaration)
  lib.XML_SetAttlistDeclHandler(parser, C.mw_xml_on_declaration)
  return ffi.gc(parser, lib.XML_ParserFree), ffi.gc(events, C.mw_xml_events_free)
end

--- Calls the handlers for one block's events. `pieces` is the text that is being kept, if any is.
---@param events ffi.cdata* mw_xml_events
---@param handlers mw.XmlHandlers
---@param pieces? string[]
---@return string[]? pieces for the next block
local function replay(events, handlers, pieces)
  local attributes, name = {}, nil
  for i = 0, events.count - 1 do
    local event = events.list[i]
    local kind = event.kind
    if kind == C.MW_XML_END then
      handlers.finish(pieces and (pieces[2] and table.concat(pieces) or pieces[1] or ""))
      pieces = nil
    elseif kind ~= C.MW_XML_TEXT or pieces then
      local text = ffi.string(events.text + event.start, event.size)
      if kind == C.MW_XML_NAME then
        name = text
      elseif kind == C.MW_XML_VALUE then
        ---@cast name -? which comes before its value
        attributes[name] = text
      elseif kind == C.MW_XML_START then
        pieces = handlers.start(text, attributes, event.line) and {} or nil
        attributes = {}
      else
        pieces[#pieces + 1] = text
      end
    end
  end
  events.count, events.text_size = 0, 0
  return pieces
end

---@param content string UTF-8, whatever it declares
---@param handlers mw.XmlHandlers
---@return string? problem
---@return integer? line
function expat.parse(content, handlers)
  local parser, events = create()
  local pieces
  for at = 0, #content, BLOCK do
    local size = math.min(BLOCK, #content - at)
    local status =
      lib.XML_Parse(parser, ffi.cast("const char *", content) + at, size, size < BLOCK and 1 or 0)
    if events.out_of_memory then error("not enough memory", 0) end
    pieces = replay(events, handlers, pieces)
    if status == 0 then
      local problem = events.has_declaration
          and "it declares an XML entity or attribute, and those are not read"
        or "the XML is damaged: " .. ffi.string(lib.XML_ErrorString(lib.XML_GetErrorCode(parser)))
      return problem, tonumber(lib.XML_GetCurrentLineNumber(parser))
    end
  end
  return nil
end

return expat

-- Parses XML with Expat, which is loaded only when some is read. A document that declares an entity
-- is refused, so none can make the parser open a file or expand text without end.

local ffi = require "ffi"

ffi.cdef [[
typedef void (*mw_xml_start)(void *, const char *name, const char **attributes);
typedef void (*mw_xml_event)(void *);
typedef void (*mw_xml_text)(void *, const char *text, int size);
void *XML_ParserCreate(const char *encoding);
void XML_ParserFree(void *parser);
void XML_SetElementHandler(void *parser, mw_xml_start start, mw_xml_event finish);
void XML_SetCharacterDataHandler(void *parser, mw_xml_text handler);
void XML_SetEntityDeclHandler(void *parser, mw_xml_event handler);
int XML_Parse(void *parser, const char *text, int size, int is_final);
int XML_StopParser(void *parser, unsigned char resumable);
int XML_GetErrorCode(void *parser);
const char *XML_ErrorString(int code);
unsigned long XML_GetCurrentLineNumber(void *parser);
]]

local found, lib = pcall(ffi.load, "libexpat.so.1")
if not found then error("GraphML needs Expat (the Debian package libexpat1): " .. lib, 0) end

local BLOCK = 2 ^ 24

local expat = {}

--- `finish` gets an element's text if `start` returned true for it.
---@class mw.XmlHandlers
---@field start fun(name: string, attributes: table<string, string>, line: integer): boolean?
---@field finish fun(text: string?)

--- Compiled code may not call a C function that calls back.
local function feed(parser, content)
  for at = 0, #content, BLOCK do
    local size = math.min(BLOCK, #content - at)
    local block = ffi.cast("const char *", content) + at
    if lib.XML_Parse(parser, block, size, size < BLOCK and 1 or 0) == 0 then return false end
  end
  return true
end
jit.off(feed)

--- An error in a handler ends the parse, and is raised again.
---@param content string UTF-8, whatever it declares
---@param handlers mw.XmlHandlers
---@return string? problem
---@return integer? line
function expat.parse(content, handlers)
  local parser = lib.XML_ParserCreate "UTF-8"
  if parser == nil then error("not enough memory", 0) end
  local callbacks, pieces, raised, problem = {}, nil, nil, nil
  local function callback(signature, work)
    callbacks[#callbacks + 1] = ffi.cast(signature, function(_, first, second)
      if raised then return end
      local ok, message = pcall(work, first, second)
      if ok then return end
      raised = message
      lib.XML_StopParser(parser, 0)
    end)
    return callbacks[#callbacks]
  end
  local function line() return tonumber(lib.XML_GetCurrentLineNumber(parser)) end

  local on_text = callback(
    "mw_xml_text",
    function(text, size) pieces[#pieces + 1] = ffi.string(text, size) end
  )
  local function keep_text(wanted)
    if wanted or pieces then lib.XML_SetCharacterDataHandler(parser, wanted and on_text or nil) end
    pieces = wanted and {} or nil
  end
  local on_start = callback("mw_xml_start", function(name, list)
    local attributes, i = {}, 0
    while list[i] ~= nil do
      attributes[ffi.string(list[i])], i = ffi.string(list[i + 1]), i + 2
    end
    keep_text(handlers.start(ffi.string(name), attributes, line()))
  end)
  local on_finish = callback("mw_xml_event", function()
    handlers.finish(pieces and table.concat(pieces))
    keep_text(false)
  end)
  local on_entity = callback("mw_xml_event", function()
    problem = "it declares an XML entity, and those are not read"
    lib.XML_StopParser(parser, 0)
  end)
  lib.XML_SetElementHandler(parser, on_start, on_finish)
  lib.XML_SetEntityDeclHandler(parser, on_entity)

  if not feed(parser, content) and not problem then
    problem = "the XML is damaged: "
      .. ffi.string(lib.XML_ErrorString(lib.XML_GetErrorCode(parser)))
  end
  local last_line = line()
  lib.XML_ParserFree(parser)
  for _, made in ipairs(callbacks) do
    made:free()
  end
  if raised then error(raised, 0) end
  return problem, last_line
end

return expat

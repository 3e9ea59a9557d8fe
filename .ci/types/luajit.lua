---@meta _
-- What lua-language-server's own definitions of LuaJIT lack.

--- C declares the fields, and LuaJIT raises on one that is not there.
---@class ffi.cdata*
---@field [string|integer] any

--- A library has constants as well as functions.
---@class ffi.namespace*
---@field [string|integer] any

---@class jitlib
---@field attach fun(listener: function, event?: string)

---@type fun(text: string, name: string?, mode: "b"|"t"|"bt", globals?: table): function?, string?
_G.loadstring = loadstring

---@meta jit.util
-- In place of the server's own definitions, which take neither prototypes nor traces' numbers.

---@alias jit.Code function|userdata a function or a prototype

---@class jit.util
---@field funcinfo fun(code: jit.Code, pc?: integer): table
---@field funcbc fun(code: jit.Code, pc: integer): integer, integer for a `pc` within the code
---@field funck fun(code: jit.Code, index: integer): any
---@field funcuvname fun(code: jit.Code, index: integer): string?
---@field traceinfo fun(trace: integer): table?
local util = {}

return util

-- How a reader gives up on a network. The caller of the reader adds the file's name.

---@param line integer? where the fault is
---@param format string
return function(line, format, ...)
  local message = format:format(...)
  error { line = line, message = message }
end
